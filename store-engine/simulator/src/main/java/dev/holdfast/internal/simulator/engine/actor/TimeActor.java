package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.engine.world.World;
import java.time.Duration;

/** Lets time pass, so that leases end and the collector's schedule comes due. */
public final class TimeActor implements Actor {
  private final World world;

  public TimeActor(World world) {
    this.world = world;
  }

  @Override
  public void act() {
    world
        .clock()
        .advance(
            Duration.ofMillis(
                world.random().below(world.random().oneOf(50, 400, 1_500, 1_500, 8_000))));
  }
}
