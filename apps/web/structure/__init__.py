"""The pages of the structure: its tree, its nets, the seven steps and the proposal."""
