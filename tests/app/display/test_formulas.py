import pytest

import simcore as sc
from viz_app.display.formulas import model_card


@pytest.mark.parametrize("family", sc.families().values())
def test_every_formula_is_typeset(family):
    assert "<path" in model_card(family())
