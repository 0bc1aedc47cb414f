"""The server's event loop. Whatever only takes time happens here, and holds no thread."""
