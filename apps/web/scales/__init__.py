"""The pages that set how a project rates and weighs."""
