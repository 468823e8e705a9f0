"""The numerical methods of wordstrata, as pure functions from arrays to arrays.

Nothing here reads files or the config, or draws charts. A "use" is one occurrence of a word, and in
array shapes n is usually the number of uses and d the number of dimensions.
"""
