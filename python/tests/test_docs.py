"""The examples of the manual."""

import doctest
import re

import pytest
from common import REPOSITORY

import isocover


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_examples_of_a_page_run(page):
    blocks = re.findall(
        "```python\n(.*?)```", (REPOSITORY / page).read_text(), re.DOTALL
    )
    names = {}
    exec("\n".join(blocks), names)  # noqa: S102
    assert names["result"].status == "ok"


def test_the_packages_own_example():
    assert doctest.testmod(isocover) == (0, 3)
