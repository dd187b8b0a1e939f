// A maximum flow over the moves that cost nothing at the current prices.
//
// Each pass searches depth first from every excess, looks ahead for a deficit before it goes
// deeper, and visits a node once (Pothen and Fan's method for matchings).
#pragma once

#include "base/index_set.hpp"
#include "base/pulse.hpp"
#include "seating/ranges.hpp"

namespace spanflow {

template <class Price>
class Reseater {
 public:
  Reseater(Plan<Price>& plan, const Keys<Price>& keys, const Ties<Price>& ties, Pulse& pulse)
      : plan_(plan),
        keys_(keys),
        ties_(ties),
        pulse_(pulse),
        choices_(plan.hall.guests),
        state_(plan.nodes + 1),
        cursors_(plan.nodes),
        open_(ties.ranks()),
        wanting_(ties.ranks()) {}

  // Returns the excess that is left.
  Int64 run() {
    if (plan_.has_hub) fill_from_hub();
    start();
    // A pass that gains little is a sign that new prices would gain more.
    for (Int64 before = INT64_MAX; unseated_ && unseated_ < before - before / 16;) {
      before = unseated_;
      // What is searched before the first success can never reach a deficit, so it stays closed.
      std::size_t hopeless = 0;
      for (const Index source : sources_) {
        drain(source);
        if (unseated_ == before) hopeless = touched_.size();
      }
      for (; touched_.size() > hopeless; touched_.pop_back()) reopen(touched_.back(), kKnown);
      touched_.clear();
      std::erase_if(sources_, [&](Index node) { return plan_.excess[node] == 0; });
      std::reverse(sources_.begin(), sources_.end());
    }
    return unseated_;
  }

 private:
  enum State : std::uint8_t {
    kUnknown,  // the choices of its guests are not yet worked out for these prices
    kKnown,    // not yet visited in this pass
    kResumed,  // lay on a path that was taken, and has guests left to try
    kClosed,
  };
  enum Way { kClockwise, kAnticlockwise, kIntoHub, kOutOfHub, kByGuest };
  struct Hop {
    Index from, to;
    Way way;
    Index* link = nullptr;  // to the guest who moves
  };
  // Links to a node's first guest who may still reach a deficit, or an open node.
  struct Cursors {
    Index *ahead, *deeper;
  };

  // In bulk, since there can be far more spare seats than guests.
  void fill_from_hub() {
    for (Index node = 0; node < plan_.nodes; ++node) {
      if (plan_.excess[node] >= 0 || plan_.price[node] != plan_.price[plan_.hub()]) continue;
      plan_.empty[node] -= Index(plan_.excess[node]);
      plan_.excess[plan_.hub()] += std::exchange(plan_.excess[node], 0);
    }
  }

  void start() {
    std::fill(state_.begin(), state_.end(), kUnknown);
    open_.fill();
    wanting_ = IndexSet(ties_.ranks());
    sources_.clear();
    unseated_ = plan_.unseated();
    for (Index node = 0; node <= plan_.nodes; ++node) {
      if (plan_.excess[node] > 0) sources_.push_back(node);
      if (plan_.excess[node] < 0) for_ranks(node, [&](Index rank) { wanting_.insert(rank); });
    }
  }

  void for_ranks(Index node, auto visit) const {
    if (node != plan_.hub()) visit(ties_.rank(kRight, node)), visit(ties_.rank(kLeft, node));
  }

  void drain(Index source) {
    while (plan_.excess[source] > 0 && state_[source] != kClosed) {
      const Index end = search(source);
      if (end == kNone) return;
      Int64 amount = std::min(plan_.excess[source], -plan_.excess[end]);
      for (auto hop = path_.begin(); amount > 1 && hop != path_.end(); ++hop) {
        amount = std::min(amount, room(*hop));
      }
      plan_.excess[source] -= amount, unseated_ -= amount;
      if ((plan_.excess[end] += amount) == 0) {
        for_ranks(end, [&](Index rank) { wanting_.erase(rank); });
      }
      // Walking long paths again and again would cost more than another pass does.
      const bool short_path = length(path_) < 32;
      for (; !path_.empty(); path_.pop_back()) {
        const Hop hop = path_.back();
        take(hop, Index(amount));
        if (short_path || !plan_.has_ring || hop.from == source || hop.from == plan_.hub()) {
          reopen(hop.from, kResumed);
        }
      }
    }
  }

  // Returns the deficit at the end of `path_`, or kNone.
  Index search(Index node) {
    for (enter(node);;) {
      pulse_.beat(8);
      if (const Hop hop = next_hop(node); hop.to != kNone) {
        path_.push_back(hop);
        if (plan_.excess[node = hop.to] < 0) return node;
        enter(node);
      } else if (path_.empty()) {
        return kNone;
      } else {
        node = path_.back().from;
        path_.pop_back();
      }
    }
  }

  void enter(Index node) {
    const State state = std::exchange(state_[node], kClosed);
    for_ranks(node, [&](Index rank) { open_.erase(rank); });
    if (state == kResumed) return;
    touched_.push_back(node);
    if (node == plan_.hub()) {
      hub_cursor_ = 0;
      return;
    }
    cursors_[node] = {&plan_.first_sitter[node], &plan_.first_sitter[node]};
    if (state == kUnknown) learn_choices(node);
  }

  void learn_choices(Index node) {
    for (Index guest = plan_.first_sitter[node]; guest != kNone;
         guest = plan_.sitters[guest].next) {
      pulse_.beat(4);
      const auto& sitter = plan_.sitters[guest];
      choices_[guest] = choices_of(sitter, node, sitter.safe_until > plan_.drift, keys_, ties_);
    }
  }

  void reopen(Index node, State state) {
    state_[node] = state;
    for_ranks(node, [&](Index rank) { open_.insert(rank); });
  }

  Hop next_hop(Index node) {
    if (node == plan_.hub()) return hop_from_hub();
    if (plan_.has_hub && plan_.empty[node] && state_[plan_.hub()] != kClosed) {
      return {node, plan_.hub(), kIntoHub};
    }
    const Hop step = plan_.has_ring ? hop_round_table(node) : Hop{node, kNone, kByGuest};
    if (step.to != kNone && plan_.excess[step.to] < 0) return step;
    const Hop found = hop_by_guest(node, cursors_[node].ahead, wanting_);
    if (found.to != kNone) return found;
    return step.to != kNone ? step : hop_by_guest(node, cursors_[node].deeper, open_);
  }

  Hop hop_round_table(Index node) const {
    const Index after = plan_.clockwise(node), before = plan_.anticlockwise(node);
    const bool forth = both(state_[after] != kClosed, !plan_.clockwise_slack(node, after));
    const bool back = both(state_[before] != kClosed, !plan_.anticlockwise_slack(node, before));
    if (back && (!forth || plan_.excess[before] < 0)) return {node, before, kAnticlockwise};
    return {node, forth ? after : kNone, kClockwise};
  }

  // Takes either end of a guest's choices by a fixed coin, which crosses a long tie in few hops.
  Hop hop_by_guest(Index node, Index*& link, const IndexSet& targets) {
    for (; *link != kNone; link = &plan_.sitters[*link].next) {
      for (const auto [first, last] : choices_[*link]) {
        if (first > last) continue;
        Index rank = targets.first_in(first, last);
        if (rank == kNone) continue;
        if ((coin_ = coin_ * 1664525 + 1013904223) >> 31) rank = targets.last_in(first, last);
        return {node, ties_.node(rank), kByGuest, link};
      }
    }
    return {node, kNone, kByGuest};
  }

  Hop hop_from_hub() {
    const Index hub = plan_.hub();
    for (Index& node = hub_cursor_; node < plan_.nodes; ++node) {
      if (state_[node] != kClosed && plan_.price[node] == plan_.price[hub]) {
        return {hub, node, kOutOfHub};
      }
    }
    return {hub, kNone, kOutOfHub};
  }

  Int64 room(Hop hop) const {
    if (hop.way == kByGuest) return plan_.sitters[*hop.link].count;
    if (hop.way == kIntoHub) return plan_.empty[hop.from];
    if (hop.way == kClockwise && plan_.round[hop.from] < 0) return -plan_.round[hop.from];
    if (hop.way == kAnticlockwise && plan_.round[hop.to] > 0) return plan_.round[hop.to];
    return INT32_MAX;
  }

  // A path is taken from its end, so that a node's guests leave before the next ones arrive.
  void take(Hop hop, Index amount) {
    if (hop.way == kClockwise) plan_.round[hop.from] += amount;
    if (hop.way == kAnticlockwise) plan_.round[hop.to] -= amount;
    if (hop.way == kIntoHub) plan_.empty[hop.from] -= amount;
    if (hop.way == kOutOfHub) plan_.empty[hop.to] += amount;
    if (hop.way != kByGuest) return;
    const bool all_go = plan_.sitters[*hop.link].count == amount;
    plan_.seat(all_go ? unlink(hop) : split(*hop.link, amount), hop.to);
  }

  Index unlink(Hop hop) {
    const Index sitter = *hop.link;
    *hop.link = plan_.sitters[sitter].next;
    for (Index** cursor : {&cursors_[hop.from].ahead, &cursors_[hop.from].deeper}) {
      if (*cursor == &plan_.sitters[sitter].next) *cursor = hop.link;
    }
    return sitter;
  }

  Index split(Index sitter, Index count) {
    const Index part = length(plan_.sitters);
    plan_.sitters.push_back(plan_.sitters[sitter]);
    plan_.sitters[part].count = count;
    plan_.sitters[sitter].count -= count;
    choices_[part] = choices_[sitter];
    return part;
  }

  Plan<Price>& plan_;
  const Keys<Price>& keys_;
  const Ties<Price>& ties_;
  Pulse& pulse_;
  Array<Choices> choices_;
  Array<State> state_;
  Array<Cursors> cursors_;
  Array<Index> sources_, touched_;
  Array<Hop> path_;
  IndexSet open_, wanting_;  // of ranks
  Index hub_cursor_ = 0;
  std::uint32_t coin_ = 1;
  Int64 unseated_ = 0;
};

}  // namespace spanflow
