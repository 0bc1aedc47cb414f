"""The action pages: the plan, a row's alternatives, one action, the budget, before and after."""
