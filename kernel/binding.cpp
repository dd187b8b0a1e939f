// The Python face of the kernel: checks shapes, releases the GIL and calls. See _kernel.pyi.
#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>

#include <memory>

#include "board/sweep.hpp"
#include "flow/solve.hpp"
#include "scan.hpp"
#include "seating/party.hpp"

namespace nb = nanobind;
using namespace spanflow;

namespace {

template <class T>
using In = nb::ndarray<const T, nb::c_contig, nb::device::cpu>;
template <class T>
using Out = nb::ndarray<T, nb::c_contig, nb::device::cpu>;

// The array's data as `count` values of type T; an Int128 takes two of its words.
template <class T, class Given>
auto* view(const Given& array, std::size_t count) {
  require(array.nbytes() == count * sizeof(T), "an array has the wrong length");
  require(!count || std::uintptr_t(array.data()) % alignof(T) == 0, "an array is misaligned");
  constexpr bool kReadOnly = std::is_const_v<typename Given::Scalar>;
  return reinterpret_cast<std::conditional_t<kReadOnly, const T, T>*>(array.data());
}

Index to_index(std::size_t count) {
  require(count < INT32_MAX / 4, "an array is too long");
  return Index(count);
}

auto without_gil(nb::handle watch, auto work) {
  Pulse pulse([watch](const char* stage) {
    nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    watch(stage);
  });
  nb::gil_scoped_release released;
  return work(pulse);
}

auto in_width(bool wide, nb::handle watch, auto work) {
  return without_gil(
      watch, [&](Pulse& pulse) { return wide ? work(Int128{}, pulse) : work(Int64{}, pulse); });
}

bool solve_flow(In<Index> tail, In<Index> head, In<Int64> cost, In<Int64> limit, In<Int64> supply,
                Out<Int64> flow, Out<Int64> price, Out<bool> cut, Method method, bool wide,
                nb::handle watch) {
  const Index n = to_index(cut.size()), m = to_index(tail.size());
  return in_width(wide, watch, [&]<class T>(T, Pulse& pulse) {
    Network<T> network{n,
                       m,
                       view<Index>(tail, m),
                       view<Index>(head, m),
                       view<T>(cost, m),
                       view<T>(limit, m),
                       view<T>(supply, n),
                       view<T>(flow, m),
                       view<T>(price, n)};
    if (solve_network(network, method, pulse)) return true;
    mark_blocked(network, cut.data(), pulse);
    return false;
  });
}

std::optional<std::pair<Index, Index>> seat(In<Int64> position, In<Index> capacity,
                                            std::size_t columns, In<Int64> step, In<Index> guests,
                                            Out<Index> seats, Out<Int64> price, bool wide,
                                            nb::handle watch) {
  const Index n = to_index(capacity.size()), m = to_index(columns), k = to_index(guests.size() / 4);
  const Index* in = view<Index>(guests, 4 * k);
  Index* out = view<Index>(seats, 2 * k);
  const auto run = in_width(wide, watch, [&]<class T>(T, Pulse& pulse) {
    return seat_party<T>(
        {n, m, k, view<T>(position, n), view<Index>(capacity, n), *view<T>(step, 1), in, in + k,
         in + 2 * k, in + 3 * k, out, out + k, view<T>(price, Int64{n} * m)},
        pulse);
  });
  return run ? std::optional{std::pair{run->first, run->last}} : std::nullopt;
}

Board to_board(In<Int64> black, In<Int64> white, Out<std::int8_t> piece,
               Out<std::uint8_t> remoteness) {
  require(black.ndim() == 2 && black.size() > 0, "a board has rows and columns");
  const Index cells = to_index(black.size());
  return {Index(black.shape(0)),           Index(black.shape(1)),
          view<Int64>(black, cells),       view<Int64>(white, cells),
          view<std::int8_t>(piece, cells), view<std::uint8_t>(remoteness, 2 * cells)};
}

void estimate_board(In<Int64> black, In<Int64> white, Out<std::int8_t> piece,
                    Out<std::uint8_t> remoteness, In<Int64> bounds, Out<float> price,
                    nb::handle watch) {
  const Board board = to_board(black, white, piece, remoteness);
  const Index n = board.rows, lines = n + board.columns;
  const Int64* limits = view<Int64>(bounds, 2 * lines);
  float* prices = view<float>(price, lines);
  for (Index i = 0; i < lines; ++i) require(limits[2 * i] <= limits[2 * i + 1], "low is over high");
  without_gil(watch, [&](Pulse& pulse) {
    estimate(board, limits, limits + 2 * n, prices, prices + n, pulse);
  });
}

Int64 recall_board(In<Int64> black, In<Int64> white, Out<std::int8_t> piece,
                   Out<std::uint8_t> remoteness, In<Int64> price, nb::handle watch) {
  const Board board = to_board(black, white, piece, remoteness);
  const Int64* prices = view<Int64>(price, board.rows + board.columns);
  return without_gil(
      watch, [&](Pulse& pulse) { return recall_steps(board, prices, prices + board.rows, pulse); });
}

template <class T>
auto to_numpy(Array<T>& values) {
  auto kept = std::make_unique<Array<T>>(std::move(values));
  nb::capsule owner(kept.get(), [](void* held) noexcept { delete static_cast<Array<T>*>(held); });
  Array<T>& held = *kept.release();
  return nb::ndarray<nb::numpy, T>(held.data(), {held.size()}, owner);
}

nb::tuple scan(nb::bytes text) {
  const std::string_view characters(text.c_str(), text.size());
  Lines lines = without_gil(nb::cpp_function([](const char*) {}),
                            [&](Pulse& pulse) { return scan_lines(characters, pulse); });
  return nb::make_tuple(to_numpy(lines.numbers), to_numpy(lines.tag), to_numpy(lines.count),
                        to_numpy(lines.start));
}

}  // namespace

NB_MODULE(_kernel, module) {
  nb::exception<TooNarrow>(module, "TooNarrow", PyExc_OverflowError);
  nb::enum_<Method>(module, "Method")
      .value("automatic", Method::automatic)
      .value("simplex", Method::simplex)
      .value("primal_dual", Method::primal_dual)
      .value("cost_scaling", Method::cost_scaling)
      .value("cores", Method::cores);
  module.def("solve_flow", solve_flow);
  module.def("seat", seat);
  module.def("estimate_board", estimate_board);
  module.def("recall_board", recall_board);
  module.def("scan_lines", scan);
}
