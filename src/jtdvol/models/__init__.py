"""Mathematics on arrays. Nothing here knows pandas, paths or the config."""
