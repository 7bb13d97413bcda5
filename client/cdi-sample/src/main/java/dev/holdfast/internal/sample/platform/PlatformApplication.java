package dev.holdfast.internal.sample.platform;

import jakarta.ws.rs.ApplicationPath;
import jakarta.ws.rs.core.Application;

@ApplicationPath("platform")
public class PlatformApplication extends Application {}
