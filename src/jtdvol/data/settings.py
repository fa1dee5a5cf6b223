"""The public path of `IngestSettings`."""

from jtdvol.config.ingest import IngestSettings

__all__ = ["IngestSettings"]
