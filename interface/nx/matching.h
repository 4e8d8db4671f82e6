// Brings receives and messages together.
//
// MPI does the matching wherever it can. It knows no masks, and after a probe it need not give a wildcard the
// message that was probed. For those two, messages are taken from MPI unread and in order, and matched here.
#pragma once

#include "interface/nx/layer.h"

typedef struct {
  int type;  // or a mask
  int node;
} Selector;

typedef struct Receive {
  Selector selector;
  void* buffer;
  int room;
  void* info;  // the program's array, or null
  bool info_has_ints;
  Function handler;
  bool fortran;
  bool ignored;  // frees itself once it is matched
  bool unmatched;
  MPI_Request request;  // unless it is unmatched
  struct Receive* next_unmatched;
  struct Receive* next;  // of those with its id, or of those with handlers
} Receive;

typedef struct {
  int type;
  int bytes;
  int node;
} Envelope;

Envelope NX(envelope)(const MPI_Status* status);

void NX(post)(Receive* receive);
// Its request is inactive afterwards.
void NX(withdraw)(Receive* receive);
bool NX(has_unmatched)(void);

// Takes MPI's next message, for the first unmatched receive that accepts it or else to be kept. Says whether
// there was one.
bool NX(take_message)(bool blocking);
// The first of the kept messages that the selector accepts, or null.
const Envelope* NX(first_kept)(Selector selector);
