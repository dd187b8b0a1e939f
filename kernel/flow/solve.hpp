// The kernel's way in for a general network.
#pragma once

#include "flow/strategy.hpp"

namespace spanflow {
namespace detail {

// Brings the hint within bounds, and settles the arcs that no search visits.
template <class Number>
void tidy_hint(Network<Number>& network, Pulse& pulse) {
  constexpr Number kMost = kRoof<Number> / 2;
  for (Index node = 0; node < network.nodes; ++node) {
    network.price[node] = std::clamp(network.price[node], -kMost, kMost);
    network.has_hint |= network.price[node] != 0;
  }
  for (Index arc = 0; arc < network.arcs; ++arc) {
    if (arc % 1024 == 0) pulse.beat(1024);
    if (network.tail[arc] == network.head[arc]) {
      network.flow[arc] = network.cost[arc] < 0 ? network.capacity(arc) : 0;
    } else if (network.flow[arc]) {
      network.flow[arc] = std::clamp<Number>(network.flow[arc], 0, network.capacity(arc));
    }
  }
}

}  // namespace detail

// Returns whether the network is feasible.
template <class Number>
bool solve_network(Network<Number>& network, Method method, Pulse& pulse) {
  survey(network);
  detail::tidy_hint(network, pulse);
  if constexpr (sizeof(Number) == 8) {
    if (std::max(network.largest_cost, network.largest_capacity) <= INT32_MAX) {
      return Strategy<Width<std::int32_t, Number>>(network, pulse).run(method) == Verdict::optimal;
    }
  }
  return Strategy<Width<Number, Number>>(network, pulse).run(method) == Verdict::optimal;
}

// For a network that proved infeasible: marks the nodes that an excess can reach after a maximum
// flow. They supply more than can leave them.
template <class Number>
void mark_blocked(const Network<Number>& network, bool* reached, Pulse& pulse) {
  pulse.enter("finding the bottleneck");
  Residual<Width<Number, Number>> graph(network, pulse);
  route_regardless_of_cost(graph, pulse);
  Array<Index> queue;
  for (Index node = 0; node < graph.nodes; ++node) {
    if ((reached[node] = graph.excess[node] > 0)) queue.push_back(node);
  }
  for (Index done = 0; done < length(queue); ++done) {
    pulse.beat(graph.degree(queue[done]));
    for (const auto& arc : graph.out(queue[done])) {
      if (arc.room && !std::exchange(reached[arc.head], true)) queue.push_back(arc.head);
    }
  }
}

}  // namespace spanflow
