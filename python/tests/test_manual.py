"""The examples in the manual's page, as one script."""

import re


def test_the_examples_run(data, script):
    examples = re.findall(r"```python\n(.*?)```", (data / "../../docs/python.md").read_text(), re.DOTALL)
    assert len(examples) == 4 and script("".join(examples)) == ""
