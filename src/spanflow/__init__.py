"""An exact minimum-cost-flow solver, with a proof for every answer."""
