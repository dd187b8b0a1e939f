// A set of small integers that finds a member of an interval in a few word operations.
#pragma once

#include "base/array.hpp"

namespace spanflow {

class IndexSet {
 public:
  // Starts empty, and can hold 0..size-1.
  explicit IndexSet(Index size) : words_(size / 64 + 1, 0), used_(size / 4096 + 1, 0) {}

  bool contains(Index member) const { return words_[member >> 6] & bit(member); }

  void insert(Index member) {
    words_[member >> 6] |= bit(member);
    used_[member >> 12] |= bit(member >> 6);
  }

  void erase(Index member) {
    if (!(words_[member >> 6] &= ~bit(member))) used_[member >> 12] &= ~bit(member >> 6);
  }

  // The least member in first..last, or kNone.
  Index first_in(Index first, Index last) const {
    Index at = first >> 6;
    Word word = words_[at] & from(first);
    if (!word) {
      if (at == last >> 6) return kNone;
      Index group = ++at >> 6;
      Word used = used_[group] & from(at);
      while (!used && group < last >> 12) used = used_[++group];
      if (!used) return kNone;
      word = words_[at = group * 64 + lowest(used)];
    }
    const Index member = at * 64 + lowest(word);
    return member <= last ? member : kNone;
  }

  // The greatest member in first..last, or kNone.
  Index last_in(Index first, Index last) const {
    Index at = last >> 6;
    Word word = words_[at] & up_to(last);
    if (!word) {
      if (at == first >> 6) return kNone;
      Index group = --at >> 6;
      Word used = used_[group] & up_to(at);
      while (!used && group > first >> 12) used = used_[--group];
      if (!used) return kNone;
      word = words_[at = group * 64 + highest(used)];
    }
    const Index member = at * 64 + highest(word);
    return member >= first ? member : kNone;
  }

  void fill() {
    std::fill(words_.begin(), words_.end(), ~Word{0});
    for (Index at = 0; at < length(words_); ++at) used_[at >> 6] |= bit(at);
  }

 private:
  using Word = unsigned long long;
  static Word bit(Index place) { return Word{1} << (place & 63); }
  static Word from(Index place) { return ~Word{0} << (place & 63); }
  static Word up_to(Index place) { return ~Word{0} >> (~place & 63); }
  static Index lowest(Word word) { return __builtin_ctzll(word); }
  static Index highest(Word word) { return 63 - __builtin_clzll(word); }

  Array<Word> words_, used_;  // a bit of `used_` says whether a word has any member
};

}  // namespace spanflow
