# Tests of lib/picture.
