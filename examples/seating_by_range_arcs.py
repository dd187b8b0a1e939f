"""Seating as a Network: each guest has one range arc for each seat number.

`sf.solve_seating` does this much faster. The point is that the network stays small, however many
tables a guest may go to.
"""

import numpy as np

import spanflow as sf


def seating_network(low, high, table_cost=2, seat_cost=1):
    tables, seats = np.shape(low)
    net = sf.Network()
    # A range is a run of nodes in the order of adding, so keep each seat number's tables together.
    net.add_nodes([(table, seat) for seat in range(seats) for table in range(tables)], supply=-1)
    for table, seat in np.ndindex(tables, seats):
        guest = f"guest {table}/{seat}"
        net.add_node(guest, supply=1)
        for new_seat in range(seats):
            turn = abs(seat - new_seat)
            net.add_range_arc(
                guest,
                first=(low[table][seat], new_seat),
                last=(high[table][seat], new_seat),
                cost=seat_cost * min(turn, seats - turn),
                origin=(table, new_seat),
                step_cost=table_cost,
            )
    return net


if __name__ == "__main__":
    low, high = [[0, 1, 1, 0], [1, 0, 1, 0]], [[0, 1, 1, 0], [1, 0, 1, 0]]
    result = seating_network(low, high).solve()
    for route in result.decompose():
        guest, (table, seat) = route.nodes
        print(f"{guest} goes to table {table}, seat {seat}")
    print("cost", result.cost)
