// An ATmega2560 on libsimavr, as a shared library. Everything outside the chip is in Python.
//
// simavr's own I2C unit ignores the bus clock and cannot hang, so this file replaces it with
// a polled master.

#include <stdlib.h>
#include <string.h>

#include <simavr/avr_adc.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

enum { TWBR = 0xB8, TWSR, TWAR, TWDR, TWCR, PIND = 0x29, DDRD = 0x2A };
enum { TWEN = 0x04, TWSTO = 0x10, TWSTA = 0x20, TWEA = 0x40, TWINT = 0x80 };
enum { SCL = 0x01, SDA = 0x02 };
enum { UARTS = 4, QUEUE_BYTES = 1 << 16, BITS_PER_BYTE = 10, HANG = -1 };

// The order of Event in core.py.
enum { RESET, PIN, UART_BYTE, ADC_START, I2C_ADDRESS, I2C_WRITE, I2C_READ, I2C_STOP, I2C_CLOCK,
       I2C_LINES };

typedef int (*Handler)(int event, int which, int value, uint64_t cycle);
typedef struct Mega Mega;

typedef struct {
  Mega* mega;
  int number;
} Tap;

typedef struct {
  Tap tap;
  avr_uart_t* unit;
  uint8_t queue[QUEUE_BYTES];
  uint16_t head, tail;
} Uart;

struct Mega {
  avr_io_t io;  // first, so that simavr's reset call leads back here
  avr_t* avr;
  Handler handler;
  enum { FREE, STARTED, WRITING, READING } bus;
  uint8_t next_status;
  Uart uarts[UARTS];
  Tap pins[8];
  int pin_count;
  uint64_t unmasked_cycle, longest_masked;
};

static int tell(Mega* mega, int event, int which, int value) {
  return mega->handler(event, which, value, mega->avr->cycle);
}

static avr_cycle_count_t finish_i2c(avr_t* avr, avr_cycle_count_t when, void* param) {
  Mega* mega = param;
  if (mega->bus == FREE) {
    avr->data[TWCR] &= ~TWSTO;
  } else {
    avr->data[TWSR] = mega->next_status;
    avr->data[TWCR] |= TWINT;
  }
  return 0;
}

// Returns the bit times that the step takes, or HANG. Status codes are the datasheet's.
static int step_i2c(Mega* mega, uint8_t control) {
  uint8_t* data = &mega->avr->data[TWDR];
  int reply;
  if (control & TWSTO) {
    mega->bus = FREE;
    return tell(mega, I2C_STOP, 0, 0) == HANG ? HANG : 1;
  }
  if (control & TWSTA) {
    mega->next_status = mega->bus == FREE ? 0x08 : 0x10;
    mega->bus = STARTED;
    return tell(mega, I2C_LINES, 0, 0) == (SCL | SDA) ? 1 : HANG;
  }
  if (mega->bus == STARTED) {
    reply = tell(mega, I2C_ADDRESS, *data >> 1, *data & 1);
    mega->bus = *data & 1 ? READING : WRITING;
    mega->next_status = mega->bus == READING ? (reply ? 0x40 : 0x48) : (reply ? 0x18 : 0x20);
  } else if (mega->bus == WRITING) {
    reply = tell(mega, I2C_WRITE, 0, *data);
    mega->next_status = reply ? 0x28 : 0x30;
  } else if (mega->bus == READING) {
    *data = reply = tell(mega, I2C_READ, 0, 0);
    mega->next_status = control & TWEA ? 0x50 : 0x58;
  } else {
    return HANG;
  }
  return reply == HANG ? HANG : 9;
}

static void write_twcr(avr_t* avr, avr_io_addr_t address, uint8_t control, void* param) {
  Mega* mega = param;
  avr->data[TWCR] = (control & ~TWINT) | (avr->data[TWCR] & TWINT);
  if (!(control & TWEN)) {
    avr_cycle_timer_cancel(avr, finish_i2c, mega);
    avr->data[TWCR] = 0;
    mega->bus = FREE;
  } else if (control & TWINT) {
    avr->data[TWCR] &= ~TWINT;
    int bits = step_i2c(mega, control);
    if (bits != HANG) {
      avr_cycle_timer_register(avr, bits * (16 + 2 * avr->data[TWBR]), finish_i2c, mega);
    }
  }
}

static uint8_t read_pind(avr_t* avr, avr_io_addr_t address, void* param) {
  return tell(param, I2C_LINES, 0, 0) & ~avr->data[DDRD];
}

static void write_ddrd(avr_t* avr, avr_io_addr_t address, uint8_t value, void* param) {
  if (value & ~avr->data[DDRD] & SCL) tell(param, I2C_CLOCK, 0, 0);
  avr->data[DDRD] = value;
}

static void replace_write(Mega* mega, int address, avr_io_write_t write) {
  mega->avr->io[AVR_DATA_TO_IO(address)].w.c = write;
  mega->avr->io[AVR_DATA_TO_IO(address)].w.param = mega;
}

static void on_pin(avr_irq_t* irq, uint32_t value, void* param) {
  Tap* tap = param;
  tell(tap->mega, PIN, tap->number, value & 1);
}

static void on_adc(avr_irq_t* irq, uint32_t value, void* param) {
  union { avr_adc_mux_t mux; uint32_t value; } chosen = {.value = value};
  Mega* mega = param;
  int millivolts = tell(mega, ADC_START, chosen.mux.src, 0);
  avr_raise_irq(avr_io_getirq(mega->avr, AVR_IOCTL_ADC_GETIRQ, chosen.mux.src), millivolts);
}

int mega_bit_cycles(Mega* mega, int number) {
  avr_uart_t* unit = mega->uarts[number].unit;
  avr_t* avr = mega->avr;
  int divisor = avr_regbit_get(avr, unit->ubrrl) | avr_regbit_get(avr, unit->ubrrh) << 8;
  return (divisor + 1) * (avr_regbit_get(avr, unit->u2x) ? 8 : 16);
}

// simavr counts a parity bit that 8N1 does not have.
static int byte_cycles(Uart* uart) {
  return uart->unit->cycles_per_byte =
             BITS_PER_BYTE * mega_bit_cycles(uart->tap.mega, uart->tap.number);
}

static void on_uart_byte(avr_irq_t* irq, uint32_t value, void* param) {
  Uart* uart = param;
  byte_cycles(uart);
  tell(uart->tap.mega, UART_BYTE, uart->tap.number, value);
}

static avr_cycle_count_t start_next_byte(avr_t* avr, avr_cycle_count_t when, void* param) {
  Uart* uart = param;
  if (uart->head == uart->tail) return 0;
  int cycles = byte_cycles(uart);
  avr_raise_irq(uart->unit->io.irq + UART_IRQ_INPUT, uart->queue[uart->head++]);
  return when + cycles;
}

static void on_reset(avr_io_t* io) {
  Mega* mega = (Mega*)io;
  mega->bus = FREE;
  for (Uart* uart = mega->uarts; uart < mega->uarts + UARTS; ++uart) uart->head = uart->tail;
  tell(mega, RESET, 0, 0);
}

static void never_wait(avr_t* avr, avr_cycle_count_t cycles) {}

static void never_log(avr_t* avr, const int level, const char* format, va_list arguments) {}

static void connect_units(Mega* mega) {
  for (avr_io_t* io = mega->avr->io_port; io; io = io->next) {
    if (strcmp(io->kind, "uart")) continue;
    avr_uart_t* unit = (avr_uart_t*)io;
    Uart* uart = &mega->uarts[unit->name - '0'];
    uart->tap = (Tap){mega, unit->name - '0'};
    uart->unit = unit;
    unit->flags = 0;  // neither echo to the terminal nor sleep
    avr_irq_register_notify(io->irq + UART_IRQ_OUTPUT, on_uart_byte, uart);
  }
  replace_write(mega, TWCR, write_twcr);
  replace_write(mega, DDRD, write_ddrd);
  mega->avr->io[AVR_DATA_TO_IO(PIND)].r.c = read_pind;
  mega->avr->io[AVR_DATA_TO_IO(PIND)].r.param = mega;
  avr_irq_register_notify(avr_io_getirq(mega->avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER),
                          on_adc, mega);
}

Mega* mega_open(const char* elf_path, Handler handler) {
  avr_global_logger_set(never_log);
  elf_firmware_t firmware = {0};
  if (elf_read_firmware(elf_path, &firmware)) return NULL;
  Mega* mega = calloc(1, sizeof *mega);
  avr_t* avr = mega->avr = avr_make_mcu_by_name("atmega2560");
  avr_init(avr);
  avr_load_firmware(avr, &firmware);
  avr->frequency = 16000000;
  avr->vcc = avr->avcc = 5000;
  avr->sleep = never_wait;
  mega->handler = handler;
  connect_units(mega);
  mega->io = (avr_io_t){.kind = "board", .reset = on_reset};
  avr_register_io(avr, &mega->io);
  return mega;
}

void mega_close(Mega* mega) {
  avr_terminate(mega->avr);
  free(mega);
}

void mega_watch_pin(Mega* mega, char port, int bit, int number) {
  Tap* tap = &mega->pins[mega->pin_count++];
  *tap = (Tap){mega, number};
  avr_irq_t* pin = avr_io_getirq(mega->avr, AVR_IOCTL_IOPORT_GETIRQ(port), bit);
  avr_irq_register_notify(pin, on_pin, tap);
}

// The bytes follow those still queued, or else begin after the delay.
void mega_receive(Mega* mega, int number, const uint8_t* bytes, int size, uint64_t delay_cycles) {
  Uart* uart = &mega->uarts[number];
  while (size--) uart->queue[uart->tail++] = *bytes++;
  if (!avr_cycle_timer_status(mega->avr, start_next_byte, uart)) {
    avr_cycle_timer_register(mega->avr, delay_cycles + 1, start_next_byte, uart);
  }
}

// Returns the cycle reached, or 0 after a crash.
uint64_t mega_run(Mega* mega, uint64_t until_cycle) {
  avr_t* avr = mega->avr;
  while (avr->cycle < until_cycle) {
    int state = avr_run(avr);
    if (state == cpu_Done || state == cpu_Crashed) return 0;
    if (avr->sreg[S_I]) {
      mega->unmasked_cycle = avr->cycle;
    } else if (avr->cycle - mega->unmasked_cycle > mega->longest_masked) {
      mega->longest_masked = avr->cycle - mega->unmasked_cycle;
    }
  }
  return avr->cycle;
}

// The longest stretch with interrupts off since the last call.
uint64_t mega_longest_masked(Mega* mega) {
  uint64_t cycles = mega->longest_masked;
  mega->longest_masked = 0;
  return cycles;
}

void mega_reset(Mega* mega, uint32_t start_address) {
  mega->avr->reset_pc = start_address;
  avr_reset(mega->avr);
}

// Stops the program with interrupts off, while the timers go on.
void mega_hang(Mega* mega, uint32_t endless_loop_address) {
  mega->avr->pc = endless_loop_address;
  mega->avr->sreg[S_I] = 0;
  mega->avr->state = cpu_Running;
}

uint8_t* mega_ram(Mega* mega) { return mega->avr->data; }

uint8_t* mega_flash(Mega* mega) { return mega->avr->flash; }
