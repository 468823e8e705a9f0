"""The numerical measures of the compare section: the separation of labels, and CKA."""
