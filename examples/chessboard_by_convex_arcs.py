"""The chessboard as a Network: a cell's flow, from its row to its column, is 1, 0 or -1.

`sf.solve_chessboard` does this much faster.
"""

import numpy as np

import spanflow as sf


def chessboard_network(black, white, rows, columns):
    net = sf.Network()
    for i, (low, high) in enumerate(rows):
        net.add_node(("row", i), supply=(low, high))
    for j, (low, high) in enumerate(columns):
        net.add_node(("column", j), supply=(-high, -low))
    for i, j in np.ndindex(len(rows), len(columns)):
        # Going from -1 to 0 takes a white piece away, and from 0 to 1 puts a black one down.
        net.add_convex_arc(("row", i), ("column", j), [-1, 0, 1], [-white[i][j], black[i][j]])
    return net


if __name__ == "__main__":
    black, white = [[3, 1, 4], [1, 5, 9]], [[2, 6, 5], [3, 5, 8]]
    result = chessboard_network(black, white, [(1, 2), (-1, 0)], [(-2, -1), (1, 1), (0, 2)]).solve()
    print(result.flow.reshape(2, 3))
    print("cost", result.cost)
