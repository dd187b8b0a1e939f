// Dijkstra over the seats, with the keys' segment trees standing in for the guests' ranges.
#pragma once

#include "base/frontier.hpp"
#include "base/pulse.hpp"
#include "seating/ranges.hpp"

namespace spanflow {

template <class Price>
class Repricer {
 public:
  Repricer(Plan<Price>& plan, const Keys<Price>& keys, Pulse& pulse)
      : plan_(plan),
        keys_(keys),
        pulse_(pulse),
        nodes_(plan.nodes),
        frontier_(3 * nodes_ + 1),
        first_move_(nodes_ + 1),
        horizon_(plan.hall.position.back() / plan.tables + plan.hall.angle[1] * plan.has_ring + 1) {
  }

  // Changes the prices so that free moves lead from the excesses to every deficit (kSign 1), or
  // from every excess to the deficits (-1).
  template <int kSign>
  void run(Int64 unseated) {
    horizon_ = std::min<Price>(horizon_ * 4, kRoof<Price> / 2);
    list_moves();
    if (kSign < 0) file_moves_by_cell();
    frontier_.clear();
    for (Index node = 0; node <= nodes_; ++node) {
      if (kSign * plan_.excess[node] > 0) frontier_.offer(node, 0);
    }
    for (Index vertex; unseated > 0 && (vertex = frontier_.settle()) != kNone;) {
      if (frontier_.radius() >= reach_) break;
      pulse_.beat(8);
      if (vertex <= nodes_) unseated += std::min<Int64>(kSign * plan_.excess[vertex], 0);
      kSign > 0 ? scan_forward(vertex) : scan_backward(vertex);
    }
    update_prices<kSign>(unseated > 0 ? reach_ : frontier_.radius());
  }

 private:
  // Shorter spans are cheap enough to relax in full.
  static constexpr Index kLongSpan = 24;

  // Some guest at `from` can go to any node of `span`, at that node's key less `base`.
  struct Move {
    Index from;
    Side side;
    Interval span;
    Price base;
  };
  struct Entrance {
    Index from, next;
    Price slack;
  };

  // Vertices are the nodes, then the hub, then the inner cells of each tree.
  Index vertex_of(Side side, Index cell) const {
    return cell >= nodes_ ? cell - nodes_ : cell + nodes_ * (1 + side);
  }

  void list_moves() {
    moves_.clear();
    reach_ = kRoof<Price> / 2;
    Index previous[] = {kNone, kNone};
    for (Index node = 0; node < nodes_; ++node) {
      first_move_[node] = length(moves_);
      const Choices near = list_far_moves(node);
      for (const Side side : kSides) {
        const Index before = std::exchange(previous[side], kNone);
        if (near[side].first == near[side].last) continue;
        previous[side] = length(moves_);
        moves_.push_back({node, side, near[side], keys_.of_node(side, node)});
        if (before != kNone) merge(moves_[before], moves_.back());
      }
    }
    first_move_[nodes_] = length(moves_);
  }

  // Lists the moves that cross a guest's home. The others start alike, so it returns their union.
  Choices list_far_moves(Index node) {
    Choices near{Interval{node, node}, Interval{node, node}};
    for (Index id = plan_.first_sitter[node]; id != kNone; id = plan_.sitters[id].next) {
      pulse_.beat(2);
      auto& guest = plan_.sitters[id];
      for (const Side side : kSides) {
        const Interval span = side_of(guest, side);
        if (span.holds(node)) {
          near[side] = {std::min(near[side].first, span.first),
                        std::max(near[side].last, span.last)};
        } else if (span.first < span.last) {
          list_unless_dear(guest, node, side);
        }
      }
    }
    return near;
  }

  // Most long moves across home cost far more than a search goes. Leaving one out limits its reach.
  void list_unless_dear(Sitter<Price>& sitter, Index node, Side side) {
    const Interval span = side_of(sitter, side);
    const bool is_long = span.last - span.first > kLongSpan / 2;
    if (is_long && sitter.safe_until - plan_.drift < horizon_) {
      sitter.safe_until =
          plan_.drift + keys_.least(side, span) - keys_.to_match(side, sitter, node);
    }
    if (is_long && sitter.safe_until - plan_.drift >= horizon_) {
      reach_ = std::min(reach_, sitter.safe_until - plan_.drift);
    } else {
      moves_.push_back({node, side, span, keys_.to_match(side, sitter, node)});
    }
  }

  // Neighbours that reach each other for nothing are equally far, so one can make both moves.
  static void merge(Move& left, Move& right) {
    if (left.base != right.base || left.span.last < right.from || right.span.first > left.from) {
      return;
    }
    right.span = {std::min(left.span.first, right.span.first),
                  std::max(left.span.last, right.span.last)};
    left.span = {right.from, right.from};
  }

  void for_each_target(const Move& move, auto visit) {
    const Price limit = move.span.last - move.span.first > kLongSpan ? horizon_ : kFar<Price>;
    keys_.for_each_cell(move.span, [&](Index cell) {
      const Price slack = keys_.of_cell(move.side, cell) - move.base;
      if (slack < limit) return visit(vertex_of(move.side, cell), slack);
      reach_ = std::min(reach_, slack);
    });
  }

  void file_moves_by_cell() {
    first_entrance_.assign(3 * nodes_ + 1, kNone);
    entrances_.clear();
    for (const Move& move : moves_) {
      pulse_.beat(8);
      for_each_target(move, [&](Index vertex, Price slack) {
        const Index next = std::exchange(first_entrance_[vertex], length(entrances_));
        entrances_.push_back({move.from, next, slack});
      });
    }
    for (const Side side : kSides) {
      Array<Index>& above = entered_above_[side];
      above.resize(nodes_);
      above[0] = 0;
      for (Index cell = 1; cell < nodes_; ++cell) {
        above[cell] = first_entrance_[vertex_of(side, cell)] == kNone ? above[cell / 2] : cell;
      }
    }
  }

  [[gnu::always_inline]] void relax(Index vertex, Price slack) {
    frontier_.offer(vertex, frontier_.radius() + slack);
  }

  void scan_forward(Index vertex) {
    if (vertex == plan_.hub()) {
      for (Index node = 0; node < nodes_; ++node) relax(node, hub_slack(node)), pulse_.beat();
    } else if (vertex > nodes_) {
      const auto [side, cell] = cell_of(vertex);
      for (const Index child : {2 * cell, 2 * cell + 1}) {
        relax(vertex_of(side, child), keys_.of_cell(side, child) - keys_.of_cell(side, cell));
      }
    } else {
      for (Index move = first_move_[vertex]; move < first_move_[vertex + 1]; ++move) {
        pulse_.beat(4);
        for_each_target(moves_[move], [&](Index target, Price slack) { relax(target, slack); });
      }
      if (plan_.has_hub && plan_.empty[vertex]) relax(plan_.hub(), 0);
      if (!plan_.has_ring) return;
      const Index after = plan_.clockwise(vertex), before = plan_.anticlockwise(vertex);
      relax(after, plan_.clockwise_slack(vertex, after));
      relax(before, plan_.anticlockwise_slack(vertex, before));
    }
  }

  void scan_backward(Index vertex) {
    for (Index i = first_entrance_[vertex]; i != kNone; i = entrances_[i].next) {
      pulse_.beat();
      relax(entrances_[i].from, entrances_[i].slack);
    }
    if (vertex == plan_.hub()) {
      for (Index node = 0; node < nodes_; ++node) {
        if (plan_.empty[node]) relax(node, 0);
      }
    } else if (vertex > nodes_) {
      const auto [side, cell] = cell_of(vertex);
      climb(side, cell);
    } else {
      for (const Side side : kSides) climb(side, nodes_ + vertex);
      if (plan_.has_hub) relax(plan_.hub(), hub_slack(vertex));
      if (!plan_.has_ring) return;
      const Index after = plan_.clockwise(vertex), before = plan_.anticlockwise(vertex);
      relax(after, plan_.anticlockwise_slack(after, vertex));
      relax(before, plan_.clockwise_slack(before, vertex));
    }
  }

  void climb(Side side, Index cell) {
    if (const Index above = entered_above_[side][cell / 2]) {
      relax(above + nodes_ * (1 + side), keys_.of_cell(side, cell) - keys_.of_cell(side, above));
    }
  }

  std::pair<Side, Index> cell_of(Index vertex) const {
    return vertex > 2 * nodes_ ? std::pair{kLeft, vertex - 2 * nodes_}
                               : std::pair{kRight, vertex - nodes_};
  }

  Price hub_slack(Index node) const { return plan_.price[node] - plan_.price[plan_.hub()]; }

  template <int kSign>
  void update_prices(Price radius) {
    for (Index node = 0; node <= nodes_; ++node) {
      plan_.price[node] -= kSign * std::min(frontier_[node], radius);
    }
    horizon_ = std::max<Price>(radius, 1);
    if ((plan_.drift += radius) >= kRoof<Price> / 2) throw TooNarrow();
  }

  Plan<Price>& plan_;
  const Keys<Price>& keys_;
  Pulse& pulse_;
  const Index nodes_;
  Frontier<Price, TieOrder::newest_first> frontier_;
  Array<Move> moves_;
  Array<Index> first_move_, first_entrance_;
  Array<Entrance> entrances_;
  std::array<Array<Index>, 2> entered_above_;  // the nearest cell with an entrance, or 0
  Price horizon_;    // a guess at how far the search will go, from how far the last one went
  Price reach_ = 0;  // the least slack among the moves left out, past which distances may be wrong
};

}  // namespace spanflow
