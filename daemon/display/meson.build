display_sources = []
