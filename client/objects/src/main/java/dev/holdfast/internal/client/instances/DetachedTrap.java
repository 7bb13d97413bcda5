package dev.holdfast.internal.client.instances;

import dev.holdfast.runtime.Trap;

/** The trap of a stored object that was loaded outside any workspace. */
public interface DetachedTrap extends Trap {
  /** See {@link ObjectState#rank}. */
  long rank();
}
