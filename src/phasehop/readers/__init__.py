"""Users' files as arrays and labels.

A file passes through these modules in turn:

    content, text                 the file's bytes, and their decoding
    formats                       which format it is, and which reader takes it
    delimited, sheets             text or a workbook as a `CellTable`
    layout, columns               titles, header and data told apart
    edges, matrices, graphs, …    a network's `Links`
    network, frequencies, curves  what the rest of phasehop calls

Nothing is imported here, so that `text` loads without numpy.
"""
