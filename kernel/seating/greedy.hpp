// Earliest deadline first: exact for feasibility, and a good first plan at given prices.
#pragma once

#include <optional>
#include <span>

#include "base/index_set.hpp"
#include "base/pulse.hpp"
#include "seating/ranges.hpp"

namespace spanflow {

// The items 0..n-1 in order of `key`, each of which is below `keys`.
inline Array<Index> counting_order(std::span<const Index> key, Index keys, Pulse& pulse) {
  Array<Index> start(keys + 1, 0), order(key.size());
  for (const Index value : key) ++start[value + 1];
  for (Index value = 0; value < keys; ++value) start[value + 1] += start[value];
  for (Index item = 0; item < length(key); ++item) order[start[key[item]]++] = item, pulse.beat();
  return order;
}

// A run of tables with fewer seats than there are guests confined to it, if there is one.
inline std::optional<Interval> find_overfull_run(const Array<Index>& seats, const Index* low,
                                                 std::span<const Index> high, Pulse& pulse) {
  const Index tables = length(seats);
  Array<Index> free(seats), confined(tables, 0);
  IndexSet open(tables);
  open.fill();
  for (Index table = 0; table < tables; ++table) {
    if (!free[table]) open.erase(table);
  }
  for (const Index guest : counting_order(high, tables, pulse)) {
    pulse.beat();
    ++confined[low[guest]];
    const Index table = open.first_in(low[guest], high[guest]);
    if (table != kNone) {
      if (!--free[table]) open.erase(table);
      continue;
    }
    // Nobody in the full stretch that ends here could have sat before it, so this loop ends.
    Interval run{high[guest] + 1, high[guest]};
    for (Int64 lack = 0; lack <= 0;) --run.first, lack += confined[run.first] - seats[run.first];
    return run;
  }
  return std::nullopt;
}

// Puts every guest at one of their best nodes: the first with room, most urgent guest first.
template <class Price>
class Usher {
 public:
  Usher(Plan<Price>& plan, const Keys<Price>& keys, const Ties<Price>& ties)
      : plan_(plan), keys_(keys), ties_(ties), open_(ties.ranks()) {
    parts_.reserve(plan.hall.guests), places_.reserve(plan.hall.guests);
  }

  void seat_everybody(Pulse& pulse) {
    const Array<Group>& groups = plan_.hall.groups;
    Array<Wish> wishes(groups.size());
    Array<Index> deadline(groups.size());
    for (Index group = 0; group < length(groups); ++group) {
      pulse.beat(8);
      deadline[group] = study(groups[group], wishes[group]);
    }
    open_.fill();
    for (Index node = 0; node < plan_.nodes; ++node) close_if_full(node);
    for (const Index group : counting_order(deadline, plan_.nodes, pulse)) {
      for (Index waiting = groups[group].count; waiting > 0; pulse.beat(4)) {
        const Index node = first_open(wishes[group].choices, deadline[group]);
        const Index count =
            plan_.excess[node] < 0 ? Index(std::min<Int64>(waiting, -plan_.excess[node])) : waiting;
        parts_.push_back({group, count}), places_.push_back(node);
        waiting -= count;
        plan_.excess[node] += count;
        close_if_full(node);
      }
    }
    // In the order of their nodes, which is how the searches read them.
    for (const Index part : counting_order(places_, plan_.nodes, pulse)) {
      pulse.beat(4);
      const auto [group, count] = parts_[part];
      plan_.sitters.push_back({groups[group], group, kNone, wishes[group].margin});
      plan_.sitters.back().count = count;
      plan_.seat(length(plan_.sitters) - 1, places_[part]);
    }
  }

 private:
  struct Wish {
    Choices choices;
    Price margin;  // between the two sides of home
  };

  // Returns the last of the guest's best nodes.
  Index study(const Group& guest, Wish& wish) const {
    const Interval right = side_of(guest, kRight), left = side_of(guest, kLeft);
    const Price right_key = keys_.least(kRight, right), left_key = keys_.least(kLeft, left);
    const Price lead = left_key + 2 * plan_.position[guest.home] - right_key;
    const Index best =
        lead >= 0 ? keys_.find(kRight, right, right_key) : keys_.find(kLeft, left, left_key);
    wish = {choices_of(guest, best, lead != 0, keys_, ties_), magnitude(lead)};
    const Interval last = wish.choices[wish.choices[kRight].empty() ? kLeft : kRight];
    return last.empty() ? best : ties_.node(last.last);
  }

  Index first_open(const Choices& choices, Index otherwise) const {
    for (const Side side : {kLeft, kRight}) {
      if (choices[side].empty()) continue;
      const Index rank = open_.first_in(choices[side].first, choices[side].last);
      if (rank != kNone) return ties_.node(rank);
    }
    return otherwise;
  }

  void close_if_full(Index node) {
    if (plan_.excess[node] != 0) return;
    for (const Side side : kSides) open_.erase(ties_.rank(side, node));
  }

  Plan<Price>& plan_;
  const Keys<Price>& keys_;
  const Ties<Price>& ties_;
  IndexSet open_;
  Array<std::pair<Index, Index>> parts_;  // a group, and how many of it sit at places_[part]
  Array<Index> places_;
};

}  // namespace spanflow
