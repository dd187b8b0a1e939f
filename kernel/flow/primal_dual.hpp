// The primal-dual method: shortest paths make arcs tight, and a maximum flow fills them.
#pragma once

#include "base/frontier.hpp"
#include "flow/tight_flow.hpp"

namespace spanflow {

template <class W>
class PrimalDual {
  using Graph = Residual<W>;
  using Large = typename W::Large;

 public:
  PrimalDual(Graph& graph, Pulse& pulse)
      : graph_(graph), pulse_(pulse), frontier_(graph.nodes), tight_flow_(graph, pulse) {
    pulse.enter("shortest paths");
    // Flow and prices are then optimal for each other, and only the balance is missing.
    graph.saturate([&](Index node, const auto& arc) { return graph.reduced_cost(node, arc) < 0; });
    count_imbalance();
  }

  // The flow that has yet to reach a deficit. At 0 the flow is optimal.
  Large unsent() const { return unsent_; }

  // Sends at least one unit, or returns false because the problem is infeasible. Searching from
  // each side in turn keeps one node from being the nearest to all the others.
  bool run_phase() { return (forward_ = !forward_) ? phase<1>() : phase<-1>(); }

 private:
  template <int kSign>
  bool phase() {
    if (!find_distances<kSign>()) return false;
    update_prices<kSign>();
    tight_flow_.template maximise<kSign>();
    count_imbalance();
    return true;
  }

  // Dijkstra from all excesses, until it has reached every deficit. False if it cannot.
  template <int kSign>
  bool find_distances() {
    frontier_.clear();
    for (Index node = 0; node < graph_.nodes; ++node) {
      if (kSign * graph_.excess[node] > 0) frontier_.offer(node, 0);
    }
    Large reached = 0;
    const Large* price = graph_.price.data();
    for (Index node; (node = frontier_.settle()) != kNone;) {
      if (frontier_.radius() >= kRoof<Large>) throw TooNarrow();
      reached -= std::min<Large>(kSign * graph_.excess[node], 0);
      if (reached == unsent_) return true;
      pulse_.beat(graph_.degree(node) + 8);
      graph_.prefetch(frontier_.upcoming(2), frontier_.upcoming(6));
      const Large base = frontier_.radius() + kSign * price[node];
      for (const auto& arc : graph_.out(node)) {
        const Large distance = base + kSign * (arc.cost - price[arc.head]);
        if (both(room_out<kSign>(arc), distance < frontier_[arc.head])) {
          frontier_.offer(arc.head, distance);
        }
      }
    }
    return false;
  }

  template <int kSign>
  void update_prices() {
    const Large radius = frontier_.radius();
    Large largest = 0;
    for (Index node = 0; node < graph_.nodes; ++node) {
      graph_.price[node] += kSign * (std::min(frontier_[node], radius) - radius);
      largest = std::max(largest, magnitude(graph_.price[node]));
    }
    if (largest >= kRoof<Large>) throw TooNarrow();
    pulse_.beat(graph_.nodes);
  }

  void count_imbalance() {
    unsent_ = 0;
    for (const Large excess : graph_.excess) unsent_ += std::max<Large>(excess, 0);
  }

  Graph& graph_;
  Pulse& pulse_;
  Frontier<Large> frontier_;
  TightFlow<W> tight_flow_;
  Large unsent_ = 0;
  bool forward_ = false;
};

}  // namespace spanflow
