// Brings receives and messages together.
#include "interface/nx/matching.h"

#include <stdlib.h>

typedef struct Letter {
  Envelope envelope;
  MPI_Message message;
  struct Letter* next;
} Letter;

// Oldest first. No receive here accepts a letter here, and each letter is older than all that MPI still has.
static Letter* letters;
static Letter** letters_end = &letters;
static Receive* unmatched;
static Receive** unmatched_end = &unmatched;

static bool accepts(Selector selector, Envelope envelope) {
  enum { bit_of_higher_types = 30 };
  if (selector.node != any && selector.node != envelope.node) return false;
  if (selector.type >= 0) return selector.type == envelope.type;
  const int bit = envelope.type < bit_of_higher_types ? envelope.type : bit_of_higher_types;
  return ((unsigned)selector.type >> bit & 1) != 0;
}

static Letter** find_letter(Selector selector) {
  Letter** link = &letters;
  while (*link != NULL && !accepts(selector, (*link)->envelope)) link = &(*link)->next;
  return link;
}

static void unlink_receive(Receive** link) {
  (*link)->unmatched = false;
  *link = (*link)->next_unmatched;
  if (*link == NULL) unmatched_end = link;
}

Envelope NX(envelope)(const MPI_Status* status) {
  Envelope envelope = {.type = status->MPI_TAG, .node = status->MPI_SOURCE};
  MPI_Get_count(status, MPI_BYTE, &envelope.bytes);
  return envelope;
}

void NX(post)(Receive* receive) {
  const Selector selector = receive->selector;
  Letter** link = find_letter(selector);
  Letter* letter = *link;
  if (letter != NULL) {
    MPI_Imrecv(receive->buffer, receive->room, MPI_BYTE, &letter->message, &receive->request);
    *link = letter->next;
    if (*link == NULL) letters_end = link;
    free(letter);
  } else if (selector.type < any || unmatched != NULL) {
    // In MPI it might rob an earlier receive that waits here.
    receive->unmatched = true;
    receive->request = MPI_REQUEST_NULL;
    receive->next_unmatched = NULL;
    *unmatched_end = receive;
    unmatched_end = &receive->next_unmatched;
  } else {
    MPI_Irecv(receive->buffer, receive->room, MPI_BYTE, selector.node == any ? MPI_ANY_SOURCE : selector.node,
              selector.type == any ? MPI_ANY_TAG : selector.type, MPI_COMM_WORLD, &receive->request);
  }
}

void NX(withdraw)(Receive* receive) {
  if (receive->unmatched) {
    Receive** link = &unmatched;
    while (*link != receive) link = &(*link)->next_unmatched;
    unlink_receive(link);
  } else {
    MPI_Cancel(&receive->request);
    MPI_Wait(&receive->request, MPI_STATUS_IGNORE);
  }
}

bool NX(has_unmatched)(void) { return unmatched != NULL; }

bool NX(take_message)(bool blocking) {
  MPI_Message message;
  MPI_Status status;
  int found = 1;
  blocking ? MPI_Mprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &message, &status)
           : MPI_Improbe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &found, &message, &status);
  if (!found) return false;
  const Envelope envelope = NX(envelope)(&status);

  Receive** link = &unmatched;
  while (*link != NULL && !accepts((*link)->selector, envelope)) link = &(*link)->next_unmatched;
  Receive* receive = *link;
  if (receive == NULL) {
    *letters_end = NX(resize)(NULL, sizeof(Letter));
    **letters_end = (Letter){envelope, message, NULL};
    letters_end = &(*letters_end)->next;
    return true;
  }
  unlink_receive(link);
  MPI_Imrecv(receive->buffer, receive->room, MPI_BYTE, &message, &receive->request);
  if (receive->ignored) {
    MPI_Request_free(&receive->request);
    free(receive);
  }
  return true;
}

const Envelope* NX(first_kept)(Selector selector) {
  const Letter* letter = *find_letter(selector);
  return letter == NULL ? NULL : &letter->envelope;
}
