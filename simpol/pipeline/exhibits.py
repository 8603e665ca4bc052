"""The figures and tables that each of the report's notebooks may write.

No rule can list them as outputs, since the results decide which of them are drawn. But the workflow
must know who would write such a file, when a user asks for it or gives its name to something else.
"""

import json
import re
from pathlib import Path

# For each notebook in workflow/notebooks/, the kinds that it passes to ``sheet.figure``.
FIGURES = {
    "overview": "comparison comparison_wealth comparison_lorenz",
    "paper": "ablation",
    "merton": "merton",
    "scenario": "market value consumption hours drift slope density density_by_income tail lorenz "
    "approach convergence w2 accuracy by_age simulated_lives joint_distribution deposits "
    "mpc_by_wealth simulated_portfolios",
    "transition": "transition moving_distribution groups welfare welfare_by_birth path_simulation",
    "cycle": "responses channels cycle_groups",
    "sweep": "sweep",
    "optimum": "optimum",
    "estimate": "decomposition",
}
# And those that it passes to ``sheet.table``.
TABLES = {
    "overview": "comparison",
    "paper": "claims modules parameters convergence_trace claim_rules ablation",
    "merton": "merton",
    "scenario": "equations formulas own_parameters income calibration targets sensitivity "
    "statistics steady_checks government types equilibrium postprocessing fpk monte_carlo w2 "
    "by_age",
    "transition": "transition welfare welfare_by_birth outcomes path_checks own_checks",
    "cycle": "moments correlations responses channels cycle_outcomes cycle_checks",
    "sweep": "sweep robustness marked_points",
    "optimum": "optimum",
    "estimate": "estimates variance_shares observed_series",
}
FILE_NAMES = {
    r"reports/figures/(\w+)(-[^/]+)?\.(?:png|pdf)": FIGURES,
    r"reports/tables/(\w+)(-[^/]+)?\.(?:csv|tex)": TABLES,
}


def drawn_by(path: str) -> str | None:
    """Return the executed notebook that would write this file, if any would.

    For example, reports/tables/welfare-reform.tex is written by transition-reform.ipynb.
    """
    for pattern, kinds_by_notebook in FILE_NAMES.items():
        if match := re.fullmatch(pattern, path):
            kind, dash_and_name = match.groups("")
            for notebook, kinds in kinds_by_notebook.items():
                if kind in kinds.split():
                    return f"reports/notebooks/{notebook}{dash_and_name}.ipynb"
    return None


def listed_files(executed: Path) -> list[str]:
    """Return the files that an executed notebook says that it made, or raise ValueError."""
    try:
        notebook = json.loads(executed.read_bytes())
        return [str(name) for name in notebook["metadata"]["simpol"]["files"]]
    except (KeyError, TypeError):
        raise ValueError(f"{executed} has no list of files") from None
