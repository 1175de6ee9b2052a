"""`python tests/matlab/record.py TOPIC...` has Octave run snippets/TOPIC.m, and writes its answers to TOPIC.json.

A snippet may end with functions. Octave's errors are printed, so that a slip is not recorded as "raises" unseen.
"""

import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import snippets

DRIVER = r"""1;
function text = listed__(items)
  text = ['[' strjoin(items(:)', ',') ']'];
end
function text = numbers__(x)
  text = ['[' strrep(sprintf('%.17g,', double(x)), 'Inf', 'Infinity')];
  text = [regexprep(text, {',$', 'NA'}, {'', 'NaN'}) ']'];
end
function text = described__(x)
  text = sprintf('{"class":"%s","shape":%s', class(x), numbers__(size(x)));
  if iscell(x)
    text = [text ',"items":' listed__(cellfun(@described__, x, 'UniformOutput', false))];
  elseif isstruct(x)
    text = [text ',"fields":' listed__(cellfun(@(f) ['"' f '"'], fieldnames(x), 'UniformOutput', false))];
    text = [text ',"items":' listed__(cellfun(@described__, struct2cell(x), 'UniformOutput', false))];
  elseif ischar(x)
    text = [text ',"text":' numbers__(x)];
  elseif isnumeric(x) || islogical(x)
    x = full(x);
    text = [text ',"real":' numbers__(real(x))];
    if any(imag(x(:)) ~= 0), text = [text ',"imaginary":' numbers__(imag(x))]; end
  end
  text = [text '}'];
end
function r = result__(file__)
  source(file__);
  r = r;
end
warning('off', 'all');
for package = {'statistics', 'optim'}
  try, pkg('load', package{1}); end
end
home = pwd;
for k = 1:COUNT
  try
    text = described__(result__(sprintf('%s/snippet%d.m', home, k)));
  catch failure
    text = ['"raises" ' strrep(failure.message, "\n", ' ')];
  end
  printf('\n@@%d %s\n', k, text);
  clear -global
end
"""


def _with_text(found):
    if "text" in found:
        found["text"] = bytes(found["text"]).decode("utf-8", "replace")
    return found


def _functions_first(code):
    """Octave needs a script's functions before their use, and MATLAB after."""
    found = re.search(r"^function\b", code, re.M)
    return f"1;\n{code[found.start() :]}\n{code[: found.start()]}" if found else code


def judge(codes):
    """Octave's answer to each piece of code, and its error message if there was one."""
    with tempfile.TemporaryDirectory() as folder:
        for number, code in enumerate(codes, 1):
            Path(folder, f"snippet{number}.m").write_text(_functions_first(code) + "\n", "utf-8")
        Path(folder, "driver.m").write_text(DRIVER.replace("COUNT", str(len(codes))))
        done = subprocess.run(
            ["octave-cli", "-q", "driver.m"], cwd=folder, capture_output=True, stdin=subprocess.DEVNULL
        )
    lines = re.findall(r"^@@\d+ (.*)", done.stdout.decode("utf-8", "replace"), re.M)
    assert len(lines) == len(codes), f"Octave stopped after {len(lines)} snippets: {done.stderr.decode()}"
    return [
        ("raises", line[9:]) if line.startswith('"raises"') else (json.loads(line, object_hook=_with_text), "")
        for line in lines
    ]


def record(topic):
    found = snippets.read(topic)
    lines = []
    for snippet, (answer, message) in zip(found, judge([snippet.code for snippet in found])):
        if message:
            print(f"{topic}: {snippet.name} raises: {message}")
        lines.append(f"{json.dumps(snippet.name)}: {json.dumps(answer, separators=(',', ':'))}")
    (snippets.FOLDER / f"{topic}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        record(name)
