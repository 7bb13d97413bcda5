package dev.holdfast.internal.system;

import dev.holdfast.suite.ClientSuite;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(ServerBackend.Source.class)
class ServerSuiteIT extends ClientSuite {}
