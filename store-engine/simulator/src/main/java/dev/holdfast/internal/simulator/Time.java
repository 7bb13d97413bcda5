package dev.holdfast.internal.simulator;

import java.time.Duration;

/** Lets time pass, so that leases end and the collector's schedule comes due. */
final class Time implements Actor {
  private final World world;

  Time(World world) {
    this.world = world;
  }

  @Override
  public void act() {
    world
        .clock()
        .advance(
            Duration.ofMillis(
                world.dice().below(world.dice().oneOf(50, 400, 1_500, 1_500, 8_000))));
  }
}
