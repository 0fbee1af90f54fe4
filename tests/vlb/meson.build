# Tests follow the sources of lib/vlb.
