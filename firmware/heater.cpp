// A heater, a thermocouple and a camera's trigger on an Arduino Uno or Nano (ATmega328P, 16 MHz).
// tensio runs the loop. This only applies a power, and takes it away when anything is in doubt.
// docs/temperature.md has the wiring.
//
// At 38400 baud, 8N1, the host sends lines of whole numbers, and each good one gets a reply:
//
//   H TAG POWER LIMIT_C TYPE PULSES CHECK        T TAG STATE TEMPERATURE CHECK
//
// POWER runs from 0 to 10000, or is -1 for off. TYPE counts through the thermocouples BEJKNRST. A
// change of PULSES to anything but 0 closes the relay for a moment. TEMPERATURE is in 1/128 °C.
// CHECK is the first number, plus twice the second, and so on. The heater is cut off after a reset,
// three seconds of silence, a fault of the sensor or a reading over the limit, and stays so until
// the host has sent -1.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <stdint.h>
#include <stdlib.h>

namespace {

constexpr uint8_t kHeaterBit = _BV(PB1);  // D9
constexpr uint8_t kSelectBit = _BV(PB2);  // D10
constexpr uint8_t kRelayBit = _BV(PD7);   // D7

// A tick is a whole cycle of 50 Hz mains, which suits a solid-state relay.
constexpr uint16_t kTicksPerS = 50;
constexpr uint16_t kSilenceTicks = 3 * kTicksPerS;
constexpr uint8_t kReadingTicks = kTicksPerS / 5;
constexpr uint8_t kPulseTicks = kTicksPerS / 5;
constexpr uint8_t kReadingsToSettle = 3;  // after the converter has been set up
constexpr int32_t kFullPower = 10000;
constexpr int32_t kCountsPerK = 128;

enum State : uint8_t { kGood, kNoReadingYet, kSensorFault, kNoConverter, kCutOff, kUnderRange };

// The MAX31856: its registers, and continuous conversion with a test for an open circuit.
constexpr uint8_t kWrite = 0x80;
constexpr uint8_t kModeRegister = 0x00;
constexpr uint8_t kTypeRegister = 0x01;
constexpr uint8_t kTemperatureRegister = 0x0c;  // three bytes, and then the faults
constexpr uint8_t kMode = 0x91;
constexpr uint8_t kFaultBits = 0xc3;  // out of range (two), over or under voltage, open

// A type B couple gives next to no voltage when it is cold. The converter then flags it as out of
// range and gives the lower end of that range, which is no fault: the furnace has to heat from
// there.
constexpr uint8_t kOutOfRangeBit = 0x40;
constexpr uint8_t kTypeB = 0;
constexpr int32_t kLeastTypeBC = 250;

volatile uint8_t ticks_due = 0;
volatile char inbox[64];
volatile uint8_t inbox_end = 0;
uint8_t inbox_start = 0;

int32_t power = 0;
int32_t limit_c = 0;
int32_t pulses = 0;
uint8_t type = 3;
bool is_cut_off = true;
uint16_t silent_ticks = 0;
uint8_t relay_ticks = 0;

State sensor = kNoReadingYet;
int32_t temperature = 0;

uint8_t transfer(uint8_t byte) {
  SPDR = byte;
  loop_until_bit_is_set(SPSR, SPIF);
  return SPDR;
}

void exchange(uint8_t address, uint8_t* bytes, uint8_t count) {
  PORTB &= ~kSelectBit;
  transfer(address);
  for (uint8_t i = 0; i < count; ++i) bytes[i] = transfer(bytes[i]);
  PORTB |= kSelectBit;
}

void write_register(uint8_t address, uint8_t value) { exchange(kWrite | address, &value, 1); }

// Its settings are read back each time, since one that is unplugged would read as a steady 0 °C.
void read_sensor() {
  static uint8_t readings_to_wait = 0;
  static bool was_just_set_up = false;
  uint8_t bytes[4] = {};
  exchange(kModeRegister, bytes, 2);
  if (bytes[0] != kMode || bytes[1] != type) {
    // Its filter can only be chosen while it is not converting.
    write_register(kModeRegister, kMode & 0x7f);
    write_register(kTypeRegister, type);
    write_register(kModeRegister, kMode);
    sensor = was_just_set_up ? kNoConverter : kNoReadingYet;
    was_just_set_up = true;
    readings_to_wait = kReadingsToSettle;
    return;
  }
  was_just_set_up = false;
  if (readings_to_wait > 0) {
    --readings_to_wait;
    return;
  }
  exchange(kTemperatureRegister, bytes, 4);
  temperature = (static_cast<int8_t>(bytes[0]) * 65536L + bytes[1] * 256L + (bytes[2] & 0xe0)) / 32;
  const uint8_t faults = bytes[3] & kFaultBits;
  const bool is_cold =
      type == kTypeB && faults == kOutOfRangeBit && temperature <= kLeastTypeBC * kCountsPerK;
  sensor = faults == 0 ? kGood : is_cold ? kUnderRange : kSensorFault;
}

bool sensor_is_sound() { return sensor == kGood || sensor == kUnderRange; }

void tick() {
  static uint8_t until_reading = 0;
  static int32_t owed = 0;
  if (until_reading-- == 0) {
    until_reading = kReadingTicks - 1;
    read_sensor();
  }
  if (silent_ticks < kSilenceTicks) ++silent_ticks;
  if (power >= 0 &&
      (silent_ticks == kSilenceTicks || !sensor_is_sound() || temperature > limit_c * kCountsPerK))
    is_cut_off = true;

  // The ticks in which it is on are spread evenly, which gives every one of the 10000 levels.
  owed = is_cut_off || power < 0 ? 0 : owed + power;
  if (owed >= kFullPower) {
    owed -= kFullPower;
    PORTB |= kHeaterBit;
  } else {
    PORTB &= ~kHeaterBit;
  }
  if (relay_ticks == 1) PORTD &= ~kRelayBit;
  if (relay_ticks > 0) --relay_ticks;
}

void send(char letter) {
  loop_until_bit_is_set(UCSR0A, UDRE0);
  UDR0 = letter;
}

void send_number(int32_t number) {
  char digits[12];
  send(' ');
  for (const char* digit = ltoa(number, digits, 10); *digit != 0; ++digit) send(*digit);
}

void obey(const char* line) {
  constexpr uint8_t kNumbers = 6;
  constexpr int32_t kLargest = 100000;
  if (*line++ != 'H') return;
  int32_t numbers[kNumbers];
  int32_t check = 0;
  for (uint8_t i = 0; i < kNumbers; ++i) {
    char* end = nullptr;
    numbers[i] = strtol(line, &end, 10);
    if (end == line || numbers[i] < -kLargest || numbers[i] > kLargest) return;
    if (i + 1 < kNumbers) check += (i + 1) * numbers[i];
    line = end;
  }
  if (*line != 0 || check != numbers[5] || numbers[1] > kFullPower || numbers[3] < 0 ||
      numbers[3] > 7)
    return;

  silent_ticks = 0;
  power = numbers[1];
  limit_c = numbers[2];
  if (type != numbers[3]) sensor = kNoReadingYet;
  type = numbers[3];
  // A count from before a reset must not take a picture.
  if (numbers[4] != pulses && numbers[4] != 0 && !is_cut_off) {
    PORTD |= kRelayBit;
    relay_ticks = kPulseTicks;
  }
  pulses = numbers[4];
  if (power < 0) {
    is_cut_off = false;
    PORTB &= ~kHeaterBit;
  }

  const State state = sensor_is_sound() && is_cut_off ? kCutOff : sensor;
  send('T');
  send_number(numbers[0]);
  send_number(state);
  send_number(temperature);
  send_number(numbers[0] + 2L * state + 3 * temperature);
  send('\n');
}

// A line that is too long is cut, and then fails its check.
void take(char letter) {
  static char line[48];
  static uint8_t length = 0;
  if (letter == '\n') {
    line[length] = 0;
    length = 0;
    obey(line);
  } else if (letter != '\r' && length + 1U < sizeof line) {
    line[length++] = letter;
  }
}

void set_up() {
  // If the loop ever hangs, this resets the chip, and the pins let go.
  MCUSR = 0;
  wdt_enable(WDTO_1S);

  PORTB = kSelectBit;
  DDRB = kHeaterBit | kSelectBit | _BV(PB3) | _BV(PB5);
  DDRD = kRelayBit;
  SPCR = _BV(SPE) | _BV(MSTR) | _BV(CPHA) | _BV(SPR0);  // mode 1, at 1 MHz

  UBRR0 = F_CPU / 16 / 38400 - 1;
  UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);

  TCCR1B = _BV(WGM12) | _BV(CS11) | _BV(CS10);  // a 64th of the clock
  OCR1A = F_CPU / 64 / kTicksPerS - 1;
  TIMSK1 = _BV(OCIE1A);
  sei();
}

}  // namespace

ISR(TIMER1_COMPA_vect) { ticks_due = 1; }

ISR(USART_RX_vect) {
  inbox[inbox_end] = UDR0;
  inbox_end = (inbox_end + 1) % sizeof inbox;
}

int main() {
  set_up();
  while (true) {
    if (ticks_due != 0) {
      ticks_due = 0;
      tick();
      wdt_reset();
    } else if (inbox_start != inbox_end) {
      take(inbox[inbox_start]);
      inbox_start = (inbox_start + 1) % sizeof inbox;
    } else {
      cli();
      if (ticks_due == 0 && inbox_start == inbox_end) {
        sleep_enable();
        sei();
        sleep_cpu();
        sleep_disable();
      }
      sei();
    }
  }
}
