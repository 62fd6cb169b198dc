import pytest

from glme.pipeline.dependencies import code_behind, uses_kernels
from glme.pipeline.paths import PACKAGE


@pytest.fixture
def behind(tmp_path):
    def code(text):
        (tmp_path / "program.py").write_text(text)
        return code_behind(tmp_path / "program.py")

    return code


@pytest.mark.parametrize(
    "text",
    [
        "import glme.pipeline.sources",
        "from glme.pipeline import sources",
        "from glme.pipeline.sources import Source as S",
        "def later():\n    from glme.pipeline.sources import Source",
    ],
)
def test_imports_are_followed_to_the_end_and_no_further(behind, text):
    code = behind(text)
    assert {PACKAGE / "pipeline/sources.py", PACKAGE / "errors.py"} <= set(code)
    assert PACKAGE / "pipeline/launch.py" not in code
    assert not uses_kernels(code)


def test_a_modules_template_counts_as_its_code(behind):
    assert PACKAGE / "pipeline/notebook_page.html" in behind("import glme.pipeline.notebook_page")


@pytest.mark.parametrize("text", ["import glme", "from glme import fit"])
def test_the_public_functions_depend_on_every_kernel(behind, text):
    code = behind(text)
    assert uses_kernels(code)
    compiled = {
        file for file in (PACKAGE / "numerics").rglob("*.py") if "@kernel" in file.read_text()
    }
    assert compiled
    assert compiled <= set(code)


def test_other_libraries_are_no_inputs(behind):
    assert behind("import numpy\nfrom pandas import errors") == []
