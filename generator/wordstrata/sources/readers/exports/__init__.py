"""Reads the exports of the annotation tools Label Studio, doccano, Prodigy and Argilla.

Each tool has a short module that converts one of its records to an `AnnotationTask`. `documents`
and `reader` do the rest for all of them.
"""
