"""What exists only to judge the SIMPOL paper: its claims, the ablation, the Merton study."""
