// A vector for large working data, and a view of the caller's.
#pragma once

#include <cstddef>
#include <new>
#include <utility>
#include <vector>

#include "base/numbers.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace spanflow {

// Leaves new elements unset, and asks for huge pages: graph searches miss the TLB on small ones.
template <class T>
struct BulkAllocator {
  using value_type = T;
  static constexpr std::size_t kHugePage = std::size_t{1} << 21;

  BulkAllocator() = default;
  template <class U>
  BulkAllocator(const BulkAllocator<U>&) {}
  bool operator==(const BulkAllocator&) const = default;

  T* allocate(std::size_t count) {
    const std::size_t bytes = count * sizeof(T);
    if (bytes < kHugePage) return static_cast<T*>(::operator new(bytes));
    void* memory = ::operator new(bytes, std::align_val_t{kHugePage});
#ifdef MADV_HUGEPAGE
    madvise(memory, bytes, MADV_HUGEPAGE);
#endif
    return static_cast<T*>(memory);
  }

  void deallocate(T* memory, std::size_t count) {
    if (count * sizeof(T) < kHugePage) return ::operator delete(memory);
    ::operator delete(memory, std::align_val_t{kHugePage});
  }

  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }
};

// Array<T>(n) is unset; Array<T>(n, value) is filled.
template <class T>
using Array = std::vector<T, BulkAllocator<T>>;

template <class Container>
Index length(const Container& items) {
  return static_cast<Index>(items.size());
}

inline void require(bool holds, const char* rule) {
  if (!holds) throw std::invalid_argument(rule);
}

}  // namespace spanflow
