#!/usr/bin/env python
"""The same command as `fmea`."""

from fmea_site.cli import main

if __name__ == "__main__":
    main()
