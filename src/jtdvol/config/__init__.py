"""Every setting, with its default and its reason, and reading a config file."""

from jtdvol.config.run import Config

__all__ = ["Config"]
