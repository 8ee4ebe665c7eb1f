// The firmware as it is shipped, run in simavr with a model of its MAX31856, and its driver.
#include <avr_ioport.h>
#include <avr_spi.h>
#include <avr_uart.h>
#include <sim_avr.h>
#include <sim_hex.h>

#include <gmock/gmock.h>

#include "common/errors.h"
#include "devices/thermostats/registry.h"

namespace tensio {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

// Its time is the chip's own.
class SimulatedBoard : public Clock {
 public:
  SimulatedBoard() : chip_(avr_make_mcu_by_name("atmega328p")) {
    avr_init(chip_);
    chip_->frequency = 16'000'000;
    chip_->sleep = [](avr_t*, avr_cycle_count_t) {};
    std::uint32_t size = 0, start = 0, flags = 0;
    const std::unique_ptr<std::uint8_t, void (*)(void*)> code(
        read_ihex_file(TENSIO_FIRMWARE, &size, &start), std::free);
    avr_loadcode(chip_, code.get(), size, start);
    avr_ioctl(chip_, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
    listen<&SimulatedBoard::take_letter>(AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT);
    listen<&SimulatedBoard::transfer>(AVR_IOCTL_SPI_GETIRQ(0), SPI_IRQ_OUTPUT);
    listen<&SimulatedBoard::select>(AVR_IOCTL_IOPORT_GETIRQ('B'), 2);
    listen<&SimulatedBoard::switch_heater>(AVR_IOCTL_IOPORT_GETIRQ('B'), 1);
    listen<&SimulatedBoard::switch_relay>(AVR_IOCTL_IOPORT_GETIRQ('D'), 7);
  }
  SimulatedBoard(const SimulatedBoard&) = delete;
  SimulatedBoard& operator=(const SimulatedBoard&) = delete;
  ~SimulatedBoard() override { avr_terminate(chip_); }

  [[nodiscard]] double steady_s() const override {
    return static_cast<double>(chip_->cycle) / chip_->frequency;
  }
  void sleep_until(double until_s) override {
    while (steady_s() < until_s) avr_run(chip_);
  }

  void send(std::string_view bytes) {
    for (const char byte : bytes)
      avr_raise_irq(avr_io_getirq(chip_, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT), byte);
  }

  std::unique_ptr<Thermostat> open(double most_c = 400, char thermocouple = 'S') {
    return open_arduino(Dialogue(std::make_unique<Line>(*this), *this, "the heater"),
                        {.most_c = most_c, .thermocouple = thermocouple});
  }

  // The share of the coming time for which the heater is on.
  double heat_for(double seconds) {
    switch_heater(is_heating_ ? 1 : 0);
    heated_s_ = 0;
    sleep_until(steady_s() + seconds);
    switch_heater(is_heating_ ? 1 : 0);
    return heated_s_ / seconds;
  }

  double celsius = 25;
  bool is_open = false;
  bool has_a_converter = true;
  int relay_pulses = 0;
  std::array<std::uint8_t, 16> registers = {0, 3};

 private:
  struct Line : SerialLine {
    explicit Line(SimulatedBoard& its_board) : board(its_board) {}

    void write(std::string_view bytes) override { board.send(bytes); }
    bool reopen() override { return false; }
    std::string read(double timeout_s) override {
      for (const double until_s = board.steady_s() + timeout_s;
           board.received_.empty() && board.steady_s() < until_s;)
        avr_run(board.chip_);
      return std::exchange(board.received_, "");
    }

    SimulatedBoard& board;
  };

  template <void (SimulatedBoard::*kHandler)(std::uint32_t)>
  void listen(std::uint32_t unit, int index) {
    avr_irq_register_notify(
        avr_io_getirq(chip_, unit, index),
        [](avr_irq_t*, std::uint32_t value, void* board) {
          (static_cast<SimulatedBoard*>(board)->*kHandler)(value);
        },
        this);
  }

  void take_letter(std::uint32_t letter) { received_ += static_cast<char>(letter); }
  void select(std::uint32_t /*level*/) { address_.reset(); }
  void switch_relay(std::uint32_t level) { relay_pulses += static_cast<int>(level); }

  void switch_heater(std::uint32_t level) {
    if (is_heating_) heated_s_ += steady_s() - switched_s_;
    switched_s_ = steady_s();
    is_heating_ = level != 0;
  }

  // The data sheet's 19 bits of 1/128 K stand at the top of three bytes, and faults follow. A
  // reading outside its type's range is held at the end of that range, and flagged.
  void transfer(std::uint32_t byte) {
    const bool is_type_b = registers[1] == 0;
    const double shown_c =
        std::clamp(celsius, is_type_b ? 95.0 : -50.0, is_type_b ? 1798.0 : 1768.0);
    const std::uint32_t bits = static_cast<std::uint32_t>(std::lround(128 * shown_c)) << 5;
    for (int i = 0; i < 3; ++i) registers[12 + i] = bits >> (16 - 8 * i);
    registers[15] = (is_open ? 1 : 0) | (shown_c != celsius ? 0x40 : 0);
    std::uint8_t reply = 0;
    if (address_) {
      std::uint8_t& place = registers[*address_ % 16];
      if ((*address_)++ >= 0x80) place = byte;
      reply = has_a_converter ? place : 0;
    } else {
      address_ = byte;
    }
    avr_raise_irq(avr_io_getirq(chip_, AVR_IOCTL_SPI_GETIRQ(0), SPI_IRQ_INPUT), reply);
  }

  avr_t* chip_;
  std::string received_;
  std::optional<std::uint32_t> address_;
  bool is_heating_ = false;
  double switched_s_ = 0;
  double heated_s_ = 0;
};

TEST(Firmware, ReadsItsThermocoupleAndGivesThePowerThatIsAskedFor) {
  SimulatedBoard board;
  EXPECT_EQ(board.heat_for(1), 0);
  const auto heater = board.open();
  EXPECT_EQ(board.registers[1], 6);
  for (const double celsius : {-20.5, 0.0, 349.75}) {
    board.celsius = celsius;
    board.heat_for(0.3);
    EXPECT_EQ(heater->read().celsius, celsius);
  }
  for (const double share : {0.3, 1.0, 0.02, 0.0}) {
    heater->set_power(share);
    board.heat_for(0.05);
    EXPECT_NEAR(board.heat_for(2), share, 0.011);
  }
  heater->pulse_relay();
  board.heat_for(0.5);
  heater->read();
  EXPECT_EQ(board.relay_pulses, 1);
}

TEST(Firmware, HeatsAColdTypeBCoupleAndNoOtherThatIsOutOfRange) {
  struct Case {
    char type;
    double celsius;
    bool is_open, heats;
  };
  for (const Case& each : {Case{'B', 25, false, true}, Case{'B', 25, true, false},
                           Case{'B', 1810, false, false}, Case{'S', -60, false, false}}) {
    SimulatedBoard board;
    board.celsius = each.celsius;
    board.is_open = each.is_open;
    const auto heater = board.open(1900, each.type);
    heater->set_power(1);
    EXPECT_EQ(board.heat_for(0.5) > 0, each.heats) << each.type << each.celsius;
    EXPECT_EQ(heater->read().is_under_range, each.heats);
  }
}

TEST(Firmware, CutsTheHeaterWhenTheHostFallsSilentOrBabbles) {
  SimulatedBoard board;
  const auto heater = board.open();
  heater->set_power(1);
  EXPECT_GT(board.heat_for(2.5), 0.98);
  board.send("H 1 10000 400 6 0 12345\n");
  board.heat_for(0.55);
  EXPECT_EQ(board.heat_for(1), 0);
  heater->set_power(1);
  EXPECT_EQ(board.heat_for(1), 0);
  EXPECT_THAT([&] { heater->read(); }, ThrowsMessage<UserError>(HasSubstr("cut the heater")));
  heater->switch_off();
  heater->set_power(1);
  EXPECT_GT(board.heat_for(1), 0.95);
}

TEST(Firmware, CutsTheHeaterByItselfOnABadReading) {
  const std::array<std::function<void(SimulatedBoard&)>, 3> faults = {
      [](SimulatedBoard& board) { board.is_open = true; },
      [](SimulatedBoard& board) { board.celsius = 401; },
      [](SimulatedBoard& board) { board.has_a_converter = false; }};
  for (const auto& fault : faults) {
    SimulatedBoard board;
    const auto heater = board.open();
    heater->set_power(1);
    fault(board);
    board.heat_for(0.25);
    EXPECT_EQ(board.heat_for(0.5), 0);
    if (board.has_a_converter) {
      EXPECT_EQ(heater->read().celsius, board.is_open ? std::nullopt : std::optional(401.0));
    } else {
      EXPECT_THAT([&] { heater->read(); }, ThrowsMessage<UserError>(HasSubstr("MAX31856")));
    }
  }
}

}  // namespace
}  // namespace tensio
