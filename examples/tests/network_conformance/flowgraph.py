"""A GNU Radio flowgraph from a file to the network, or from the network to a cf32 file.

    flowgraph.py push|push-tags FILE       sends ci16 samples as cf32
    flowgraph.py pub FILE KEY              publishes them over and over
    flowgraph.py udp-sink FILE PORT HEADER
    flowgraph.py pull FILE COUNT ADDRESS
    flowgraph.py sub FILE COUNT ADDRESS KEY
    flowgraph.py udp-source FILE COUNT PORT HEADER

It prints a line once it runs: the address, if it has bound one for ZeroMQ. A ZeroMQ sender stays
until it is killed.
"""

import signal
import sys
import time

import numpy
from gnuradio import blocks, gr, network, zeromq

ITEM = gr.sizeof_gr_complex
FREE = "tcp://127.0.0.1:*"
PAYLOAD = 1472

# A test that waits for this program must not wait for ever.
signal.alarm(60)
kind, path, *rest = sys.argv[1:]
address, count = "", 0

if kind in ("push", "push-tags", "pub", "udp-sink"):
    chain = [
        blocks.file_source(gr.sizeof_short, path, kind == "pub"),
        blocks.interleaved_short_to_complex(False, False, 32768.0),
    ]
    if kind == "udp-sink":
        port, header = map(int, rest)
        chain.append(network.udp_sink(ITEM, 1, "127.0.0.1", port, header, PAYLOAD, True))
    else:
        if kind == "pub":
            chain.append(blocks.throttle(ITEM, 256e3))
            chain.append(zeromq.pub_sink(ITEM, 1, FREE, key=rest[0]))
        else:
            chain.append(zeromq.push_sink(ITEM, 1, FREE, pass_tags=kind == "push-tags"))
        address = chain[-1].last_endpoint()
else:
    count = int(rest.pop(0))
    if kind == "pull":
        source = zeromq.pull_source(ITEM, 1, rest[0])
    elif kind == "sub":
        source = zeromq.sub_source(ITEM, 1, rest[0], key=rest[1])
    else:
        port, header = map(int, rest)
        source = network.udp_source(ITEM, 1, port, header, PAYLOAD, True, False, False)
    chain = [source, blocks.vector_sink_c()]

graph = gr.top_block()
graph.connect(*chain)
graph.start()
print("ready", address, flush=True)
if count:
    # A `head` block would end only at the sample after its last.
    while len(chain[-1].data()) < count:
        time.sleep(0.05)
    graph.stop()
graph.wait()
if count:
    numpy.array(chain[-1].data()[:count], numpy.complex64).tofile(path)
if address:
    signal.pause()
