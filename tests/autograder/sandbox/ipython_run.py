"""Run notebooks from top to bottom in a real IPython, with the real `check`.

Each line of input is a notebook's cells. Each line of output has every cell's score, or null.
"""

import contextlib
import gc
import io
import json
import sys


def main():
    from IPython.core.interactiveshell import InteractiveShell
    from traitlets.config import Config

    shell = InteractiveShell.instance(config=Config(HistoryManager={"enabled": False}))
    shell.showtraceback = shell.showsyntaxerror = lambda *args, **kwargs: None
    notebooks, sys.stdin = sys.stdin, io.StringIO()
    for line in notebooks:
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            gc.freeze()  # The reset collects garbage, which would take longer than the notebook.
            shell.reset()
            shown = [shell.run_cell(cell).result for cell in json.loads(line)]
        scores = [each if type(each).__name__ == "Points" else None for each in shown]
        print(json.dumps(scores), flush=True)


if __name__ == "__main__":
    main()
