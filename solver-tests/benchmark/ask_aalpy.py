"""`python ask_aalpy.py A.dot B.dot` prints whether AALpy finds two Mealy machines equivalent."""

import sys

from aalpy.utils import bisimilar, load_automaton_from_file

first, second = (load_automaton_from_file(path, "mealy") for path in sys.argv[1:])
print("true" if bisimilar(first, second) else "false")
