"""One Processing algorithm a file: read parameters, call core, write outputs."""
