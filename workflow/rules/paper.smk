if PROJECT.merton:

    rule merton:
        """The solver against the closed forms at σ = 0."""
        output:
            "results/merton.nc",
        params:
            settings={
                **PROJECT.scenarios[PROJECT.merton.scenario].settings("economy", "grid"),
                "points": list(PROJECT.merton.points),
            },
            code=code_of("simpol/stages/merton.py"),
        log:
            ".simpol/logs/merton.log",
        resources:
            mem_mb=1500,
            runtime=20,
        script:
            "../scripts/stage.py"


if PROJECT.paper:

    rule ablation:
        """The method with each correction undone."""
        output:
            "results/ablation.nc",
        params:
            settings=PROJECT.scenarios[PROJECT.paper.scenario].settings(*MODEL_SECTIONS),
            code=code_of("simpol/stages/ablation.py"),
        log:
            ".simpol/logs/ablation.log",
        resources:
            mem_mb=1500,
            runtime=20,
        script:
            "../scripts/stage.py"
