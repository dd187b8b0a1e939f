// Gathers guests with the same range and home, who can then be moved together.
#pragma once

#include "seating/hall.hpp"

namespace spanflow {

// Remembers only recent groups. That finds most repeats, since guests come in order of home, and a
// missed one costs time alone.
class Grouper {
 public:
  Grouper(Array<Group>& groups, Index most)
      : groups_(groups), bits_(std::clamp(bit_length(most), 1, 15)), recent_(1 << bits_, kNone) {
    groups.reserve(most);
  }

  // Returns the group that the guests joined.
  Index add(const Group& guests) {
    const std::uint32_t hash =
        guests.low * 0x9E3779B1u + guests.home * 0x85EBCA6Bu + guests.high * 0xC2B2AE35u;
    Index& slot = recent_[hash >> (32 - bits_)];
    if (slot != kNone) {
      Group& group = groups_[slot];
      if (group.low == guests.low && group.home == guests.home && group.high == guests.high) {
        group.count += guests.count;
        return slot;
      }
    }
    groups_.push_back(guests);
    return slot = length(groups_) - 1;
  }

 private:
  Array<Group>& groups_;
  const int bits_;
  Array<Index> recent_;
};

}  // namespace spanflow
