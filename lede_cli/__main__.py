"""The `lede` program: settings that belong to the process, around the commands."""

import atexit
import gc
import os
import sys


def main() -> None:
    # Collections during imports, and at exit, take a quarter of a small run.
    gc.set_threshold(500_000, 20, 100)
    # Threads cost more to start than they save on most models, and fight each other under `make -j`.
    if "OMP_NUM_THREADS" not in os.environ:
        for library in ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
            os.environ.setdefault(library, "1")
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # closed by the shell
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    try:
        from lede_cli.cli.app import run

        code = run(sys.argv[1:])
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        code = 130
    except Exception as error:
        if os.environ.get("LEDE_TRACEBACK"):
            raise
        print(f"error: a fault in lede itself: {error!r}\n  Set LEDE_TRACEBACK=1 to see where.", file=sys.stderr)
        code = 1
    try:
        sys.stdout.flush()
    except OSError:
        # Python would try again at exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    gc.freeze()
    sys.exit(code)


def program() -> None:
    """`main` as a process of its own. It ends without freeing each object, which would slow a small run."""
    codes: list[int] = []

    # The first to be registered is the last to run, after all other cleaning up.
    @atexit.register
    def leave() -> None:
        if codes:
            try:
                sys.stdout.flush()
                sys.stderr.flush()
            finally:
                os._exit(codes[0])

    try:
        main()
    except SystemExit as end:
        codes += [end.code] if isinstance(end.code, int) else []
        raise


if __name__ == "__main__":
    program()
