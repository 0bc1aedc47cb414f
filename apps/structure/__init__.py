"""Elements, functions, characteristics and the failure net. A flat project has none of them."""
