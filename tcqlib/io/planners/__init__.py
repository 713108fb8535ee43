"""Microsoft Project and Primavera files, through MPXJ.

`importing` and `exporting` run in the user's process. `unpacking` and `repacking` call Java, in a
child process that `java` starts.
"""
