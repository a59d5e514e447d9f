"""One weighted graph as people and programs write it, and seeded edits of any text.

The files in fixtures/exact hold some of these texts, so add to them and change none.
"""

import json
import random

_rng = random.Random(1)
VERTICES = 60
ROWS = [
    (source, target, _rng.randrange(1, 4000) / 8)
    for source in range(1, VERTICES + 1)
    for target in sorted(_rng.sample(range(1, VERTICES + 1), _rng.randrange(1, 12)))
]
IDS = range(1, VERTICES + 1)


def _each(template, rows=ROWS):
    return "".join(template.format(*row, row=number) for number, row in enumerate(rows))


def _nodes(template):
    return _each(template, [(vertex, f"town {vertex * 7 % 61}") for vertex in IDS])


def _lists(head):
    neighbours = {vertex: [str(row[1]) for row in ROWS if row[0] == vertex] for vertex in IDS}
    return "".join(head.format(vertex) + " ".join(neighbours[vertex]) + "\n" for vertex in IDS)


_TEXTS = {
    "plain.txt": "# a comment\n" + _each("{} {}\n"),
    "windows.csv": "\ufefffrom,to,weight\r\n" + _each("{},{},{}\r\n"),
    "old-mac.tsv": _each("{}\t{}\t{:.4e}\r").rstrip(),
    "quoted.csv": '"","a","b","note"\n' + _each('"{row}","{}","{}","x, {}"\n'),
    "german.csv": _each("{};{};{:.3f}\n").replace(".", ","),
    "time-first.tsv": _each("{row}000\t{}\t{}\n"),
    "right.txt": _each("{:5} {:5} {:10.3f}\n"),
    "left.txt": _each("{:<6}{:<6}{}\n"),
    "zeros.txt": _each("{:06}|{:06}\n"),
    "networkx.edgelist": _each("{} {} {{'weight': {}, 'key': 0}}\n"),
    "konect": "% sym weighted\n" + _each("{} {}\t{:g}\n"),
    "dimacs.gr": f"c roads\np sp 60 {len(ROWS)}\n" + _each("a {} {} {:.0f}\n"),
    "matrix.mtx": f"%%MatrixMarket matrix coordinate real general\n60 60 {len(ROWS)}\n"
    + _each("{} {} {}\n"),
    "pajek.net": "*Vertices 60\n" + _nodes(' {} "{}"\n') + "*Arcs\n" + _each("{} {} {}\n"),
    "lists.net": "*vertices 60\n" + _nodes('{} "{}"\n') + "*arcslist\n" + _lists("{} "),
    "lists.adjlist": _lists("{}: "),
    "metis.graph": f"60 {len(ROWS)}\n" + _lists(""),
    "graph.gml": "graph [\n directed 1\n"
    + _nodes(' node [\n  id {}\n  label "{}"\n ]\n')
    + _each(" edge [\n  source {}\n  target {}\n  value {}\n ]\n")
    + "]\n",
    "graph.graphml": '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">'
    '<key id="a" for="node" attr.name="name" attr.type="string"/>'
    '<key id="w" for="edge" attr.name="weight" attr.type="double"/>'
    '<graph edgedefault="directed">\n'
    + _nodes('<node id="{}"><data key="a">{}</data></node>\n')
    + _each('<edge id="{row}" source="{}" target="{}"><data key="w">{}</data></edge>\n')
    + "</graph></graphml>",
    "graph.gexf": "<gexf><graph><nodes>\n"
    + _nodes("<node id='{}' label='{}'/>\n")
    + "</nodes><edges>\n"
    + _each("<edge source='{}' target='{}'><attvalue for='0' value='{}'/></edge>\n")
    + "</edges></graph></gexf>",
    "graph.json": json.dumps(
        {
            "nodes": [{"id": vertex} for vertex in IDS],
            "links": [
                {"weight": weight, "source": one, "target": other} for one, other, weight in ROWS
            ],
        },
        indent=1,
    ),
    "graph.dot": "digraph {\n" + _each('  {} -> {} [weight="{}"];\n') + "}\n",
}
TEXTS = {name: text.encode() for name, text in _TEXTS.items()}
TEXTS["utf-16.tsv"] = ("\ufeff" + _each("{}\t{}\t{}\r\n")).encode("utf-16-be")
TEXTS["latin-1.csv"] = _each("{},{},caf\xe9 {}\n").encode("latin-1")

_ODDITIES = [
    *(bytes([byte]) for byte in b"\0\t\n\r \"'#,.-+0[]<>{}=\\e\xff"),
    *b"NA 007 -0 1e999 nan 1.50 99999999999999999999 -9223372036854775808 \xe2\x80\x94".split(),
    *(b"\r\n", b"\n\n", b"   ", b"\n*Edges\n", b"<node id='1'>", b" edge [ "),
]


def edited(data, rng):
    """`data` after a few slips of the hand, lines moved or doubled, or a cut."""
    for _ in range(rng.choice([1, 2, 5, 30])):
        place, lines = rng.randrange(len(data) + 1), data.splitlines(keepends=True) or [b""]
        kind = rng.randrange(20)
        if kind < 10:
            data = data[:place] + rng.choice(_ODDITIES) + data[place + rng.randrange(3) :]
        elif kind < 14:
            data = data[:place] + data[place + rng.randrange(1, 20) :]
        elif kind < 19:
            line = rng.randrange(len(lines))
            lines.insert(rng.randrange(len(lines)), lines.pop(line) if kind % 2 else lines[line])
            data = b"".join(lines)
        else:
            data = data[:place] if rng.randrange(2) else data[place:]
    return data
