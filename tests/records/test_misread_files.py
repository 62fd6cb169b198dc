"""Files in real layouts that were once misread."""

import pytest
from record_samples import maxima, rows_of, shared_cases

from glme.common.errors import InputError
from glme.records import ReadOptions, read_maxima


@pytest.mark.parametrize(("folder", "fewest"), [("misread", 23), ("faults", 7)])
def test_each_gives_its_right_maxima(shared, folder, fewest):
    cases = shared_cases(shared / folder)
    assert len(cases) >= fewest
    wrong = []
    for path, options in cases:
        rows = rows_of(path.with_suffix(".expected.csv"))
        expected = {int(row["year"]): float(row["value"]) for row in rows}
        try:
            found = maxima(read_maxima(path, ReadOptions(**options)))
        except InputError as refusal:
            found = str(refusal)
        wrong += [(path.name, found)] if found != expected else []
    assert not wrong
