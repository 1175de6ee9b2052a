"""`lede run`: a model file or a driver script, with all that it prints, draws and saves."""

from __future__ import annotations

import functools
import os
import sys
from pathlib import PurePath
from typing import TYPE_CHECKING

import click

from lede_cli.cli.invocation import Invocation
from lede_cli.cli.options import command
from lede_cli.cli.output import Output
from lede_cli.cli.progress import phases_bar
from lede_cli.cli.streams import for_reading
from lede_cli.errors import Note, UsageError, counted, listing, printable

if TYPE_CHECKING:
    from lede_cli.report.table import Report
    from lede_cli.tasks.run import Run


class _Screen:
    """Tables and the code's own text, in the order in which they come."""

    def __init__(self, call: Invocation) -> None:
        self._call = call
        self._output = output = call.output
        self._takes_text = not output.is_folder and output.format == "table"
        self.takes_tables = self._takes_text and not (output.path or output.table)
        self._last = ""

    def print(self, text: str, is_error: bool) -> None:
        if self._output.export == "html":
            self._output.printed.append(text)
        stream = sys.stdout if self._takes_text and not is_error else sys.stderr
        if stream.isatty():
            text = "\n".join(map(printable, text.expandtabs().split("\n")))
        if stream is sys.stderr:
            stream.write(text)
        elif text:
            self._write("\n" * (self._last == "table") + text)
            self._last = "line" if text.endswith("\n") else "text"

    def show(self, report: Report) -> None:
        self._write({"": "", "text": "\n\n"}.get(self._last, "\n"))
        self._call.emit(report)
        self._last = "table"

    def _write(self, text: str) -> None:
        Output(None, None, None, None).write(for_reading([text.encode(errors="replace")]))


@command(
    click.option("--strict", is_flag=True, help="Exit 1 if anything is passed over."),
    click.option("--workspace", metavar="FILE", help="Save the final MATLAB variables, as .mat or .json."),
    click.option(
        "--plot",
        "gallery",
        is_flag=False,
        flag_value="-",
        metavar="[FILE|DIR/]",
        help="Draw the figures in the terminal, or save them as .pdf, .png or .svg.",
    ),
    click.option("--write", is_flag=True, help="Let MATLAB code write files in the model's folder."),
)
def run(call: Invocation, strict: bool, workspace: str | None, gallery: str | None, write: bool) -> None:
    """Do a file's own statements, or a MATLAB script's, in order."""
    from lede_cli.api.folders import is_driver, once, refuse_targets
    from lede_cli.script.parameter_files import read_params
    from lede_cli.tasks.dynare.opening import Sandbox
    from lede_cli.tasks.run import Run
    from lede_cli.tasks.statements import chooser

    if workspace and not workspace.lower().endswith((".mat", ".json")):
        raise UsageError(f"--workspace saves .mat or .json, not {workspace}")
    if gallery:
        gallery = os.path.join(gallery, "") if os.path.isdir(gallery) else gallery
        Output(None, None, None, None, gallery + "figure.png" * gallery.endswith(("/", os.sep)))
    request, screen = call.request()._replace(whole=True), _Screen(call)
    sandbox = Sandbox(write, call.limits, screen.print, request.cached)
    shown = chooser(call.variables, call.shocks, not call.everything)
    listener = screen.show if screen.takes_tables else None
    progress = functools.partial(phases_bar, call.quiet)
    log = bool(call.log)
    if is_driver(request.name):
        refuse_targets(call.targets)
        notify, params = once(call.notify), read_params(call.params) if call.params else None
        result = Run.of_driver(
            request, sandbox, notify, call.values, call.deviations, log, shown, strict, listener, params, progress
        )
    else:
        execution = call.model(request).execution(call.values, call.deviations, sandbox)
        result = Run(execution, log, shown, strict, listener, progress)
    if not screen.takes_tables:
        _emit_tables(call, result)
    elif result.count and not (result.has_printed or result.errors or workspace or gallery):
        done = counted(result.count, "computing statement")
        call.notify(
            Note(f"did {done}, and the file prints nothing; -o DIR/ saves the tables, --workspace FILE the variables")
        )
    if workspace and not result.errors:
        _save_workspace(call, result, workspace)
    _draw(call, result, gallery, aside=not screen.takes_tables)
    _hand_over_files(call, result, write)
    result.raise_errors()


def _emit_tables(call: Invocation, result: Run) -> None:
    output, report = call.output, result.report()
    # What was done is still worth having, but a single file must not pass for the whole result.
    if output.export and not result.errors:
        output.models += result.models
        if not report.tables and output.export != "html":
            call.notify(Note(f"the run made no table, so {output.path} is empty", warning=True))
        call.emit(report, result.pictures() if output.export == "html" and not output.table else ())
    elif report.tables and not (result.errors and output.path and not output.is_folder):
        call.emit(report)
        if not (output.is_folder or output.table) and output.format == "csv":
            call.notify(Note("CSV holds only the first table; -o DIR/ writes them all"))


def _save_workspace(call: Invocation, result: Run, path: str) -> None:
    from lede_cli.matlab.saving import workspace_json, write_mat
    from lede_cli.matlab.unknown import Unknown
    from lede_cli.report.files import write_files

    variables = result.workspace
    if lacking := [name for name, value in variables.items() if isinstance(value, Unknown)]:
        call.notify(Note(f"{path} lacks {listing(lacking)}, which lede could not compute", warning=True))
    write_files([(path, [(workspace_json if path.lower().endswith(".json") else write_mat)(variables)])])


def _draw(call: Invocation, result: Run, gallery: str | None, aside: bool) -> None:
    from lede_cli.report.ordering import panels_in_order

    if not gallery:
        if call.output.export != "html" and (count := result.picture_count):
            call.notify(
                Note(
                    f"the run has {counted(count, 'figure')}; --plot figures.pdf draws {'them' if count > 1 else 'it'}"
                )
            )
    elif not (pictures := [(name, panels_in_order(p, call.variables or ())) for name, p in result.pictures()]):
        call.notify(Note("--plot has no effect, as the file draws nothing"))
    elif gallery == "-":
        for _, picture in pictures:
            Output(None, None, None, None, "-").draw(picture, aside)
    else:
        from lede_cli.report.files import write_files
        from lede_cli.report.galleries import gallery_files

        files = gallery_files(pictures, gallery)
        write_files(((path, [data]) for path, data in files), make_folders=gallery.endswith(("/", os.sep)))
        call.notify(Note(f"drew {counted(len(pictures), 'figure')} in {listing((path for path, _ in files), 3, '')}"))


def _hand_over_files(call: Invocation, result: Run, write: bool) -> None:
    """What the code saved goes to `-o DIR/`. A name from outside the folder keeps only its last part."""
    folder = call.output.path if call.output.is_folder else None
    if write or folder:
        result.export_figures()
    if not (written := result.written()):
        return
    if folder:
        from lede_cli.report.files import write_files

        inside = {name: os.path.basename(name) if PurePath(name).anchor else name for name in written}
        write_files(((os.path.join(folder, inside[name]), [data]) for name, data in written.items()), make_folders=True)
    else:
        advice = "that is outside the folder; -o DIR/ collects such files" if write else "add --write, or -o DIR/"
        call.notify(Note(f"the code saves {listing(written, 4)}, which lede did not write: {advice}", warning=write))


COMMANDS = [run]
