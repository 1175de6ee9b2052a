"""A MATLAB script that runs model files, and its `dynare` command."""

from __future__ import annotations

import os
from collections.abc import Callable

from lede_cli.errors import Notify, SearchError, VerdictError
from lede_cli.language.decoding import decode
from lede_cli.language.files import Request
from lede_cli.language.source import Source
from lede_cli.matlab.faults import MatlabError
from lede_cli.matlab.parsing import parse
from lede_cli.matlab.runtime import Builtin
from lede_cli.matlab.unknown import Unknown
from lede_cli.matlab.values import Value, as_text
from lede_cli.script.structures import Struct
from lede_cli.script.workspace import DynareWorkspace
from lede_cli.tasks.dynare.opening import Sandbox
from lede_cli.tasks.dynare.results import MOMENTS

# Runs the model that is requested in this workspace, with these results of the one before.
RunModel = Callable[[Request, DynareWorkspace, Struct], None]


class Driver:
    """`request` is the script. Its macro variables and folders go to every model."""

    def __init__(self, request: Request, sandbox: Sandbox, notify: Notify, run_model: RunModel) -> None:
        self._request = request
        self._run_model = run_model
        self._is_busy = False
        command = Builtin(self._dynare, effects=("M_", "oo_", "options_", "*"))
        self.workspace = sandbox.open(os.path.dirname(request.name), notify, {"dynare": command})

    def run(self) -> None:
        request = self._request
        try:
            source = Source(request.name, decode(request.data, request.name))
            self.workspace.interpreter.run(parse(source, cached=request.cached))
        except MatlabError as error:
            raise error.reported() from None

    def _dynare(self, *arguments: Value) -> None:
        workspace, files = self.workspace, self.workspace.files
        if self._is_busy or not arguments:
            raise Unknown("dynare", "lede runs only from a script, and with a file's name")
        name, *options = (as_text(argument).strip() for argument in arguments)
        path = files.find(name, ("",) if name.lower().endswith((".mod", ".dyn")) else (".mod", ".dyn"))
        if path is None:
            where = "" if files.cwd == files.home else f" in {files.shown(files.cwd)}"
            raise MatlabError(f"`dynare` finds no model file `{name}`{where}", is_deliberate=True)
        request = self._request._replace(
            name=os.path.join(os.path.dirname(self._request.name), files.shown(path)),
            data=files.read(path),
            options=" ".join(options),
            overlay=tuple((file, data) for file, data in files.written.items() if not file.endswith(".mat")),
        )
        earlier = workspace.structs().get("oo_")
        keeps = "noclearall" in options and isinstance(earlier, dict)
        kept = {field: earlier[field] for field in ("irfs", *MOMENTS) if keeps and earlier and field in earlier}
        workspace.collect()
        self._is_busy = True
        try:
            self._run_model(request, workspace, kept)
        except (VerdictError, SearchError) as error:
            if not workspace.interpreter.attempts:
                raise
            workspace.publish()
            raise MatlabError(error.message) from None
        finally:
            self._is_busy = False
        workspace.publish()
        self._keep_results(path)

    def _keep_results(self, path: str) -> None:
        """Where Dynare 5 saves them, and where Dynare 4 did."""
        from lede_cli.matlab.saving import write_mat

        files, structs = self.workspace.files, self.workspace.structs()
        stem = os.path.splitext(os.path.basename(path))[0]
        for folder in (os.path.join(stem, "Output"), ""):
            files.keep(files.resolve(os.path.join(folder, f"{stem}_results.mat")), lambda: write_mat(structs))
