"""The companion papers' tables and figures, and every published number beside ours."""
