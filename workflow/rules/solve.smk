rule equilibrium:
    """The prices that clear the market, for a scenario that has one."""
    input: schedule.inputs("equilibrium")
    output: OUTPUTS["equilibrium"]
    params: ticket=schedule.ticket("equilibrium")
    threads: schedule.threads("equilibrium")
    resources: **schedule.resources("equilibrium")
    shell: WORKER


rule hjb:
    """The value function and policy, by Howard's iteration."""
    input: schedule.inputs("hjb")
    output: OUTPUTS["hjb"]
    params: ticket=schedule.ticket("hjb")
    threads: schedule.threads("hjb")
    resources: **schedule.resources("hjb")
    shell: WORKER


rule policy:
    """The policy after smoothing and the slope band."""
    input: schedule.inputs("policy")
    output: OUTPUTS["policy"]
    params: ticket=schedule.ticket("policy")
    threads: schedule.threads("policy")
    resources: **schedule.resources("policy")
    shell: WORKER


rule fpk:
    """The stationary distribution, its statistics, and the path towards it."""
    input: schedule.inputs("fpk")
    output: OUTPUTS["fpk"]
    params: ticket=schedule.ticket("fpk")
    threads: schedule.threads("fpk")
    resources: **schedule.resources("fpk")
    shell: WORKER
