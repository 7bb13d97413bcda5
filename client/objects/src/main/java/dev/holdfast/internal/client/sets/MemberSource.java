package dev.holdfast.internal.client.sets;

import dev.holdfast.internal.client.query.MemberClass;
import dev.holdfast.runtime.Enhanced;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The members of one set, in memory or in a store. Use it only inside {@link #use}. */
sealed interface MemberSource permits StoredMembers, UnstoredMembers {
  /** Runs a call of the program. */
  <T extends @Nullable Object> T use(Supplier<T> call);

  /** The class that queries are read against. */
  MemberClass memberClass();

  /** An object that stays the same until the transaction ends. */
  Object moment();

  /** Whether the program may change the set and its members now. */
  boolean mayChange();

  Answer answer(Question question);

  long size();

  boolean contains(Enhanced object);

  /** Returns whether any of them was no member. */
  boolean add(List<Enhanced> objects);

  /** Returns whether any of them was a member. */
  boolean remove(List<Enhanced> objects);

  /** Removes an object without asking whether it is a member. */
  void drop(Enhanced member);

  void clear();

  /** Prepares a match for the program. Returns false if the program has removed it since. */
  boolean handOut(Enhanced match);
}
